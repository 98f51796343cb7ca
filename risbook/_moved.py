"""Keep each module importable at the path where it was released."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

# The old folder, the new folder, and the modules that went from one to the other.
_MOVES = [
    ("", "physics.", "barrier channels codebooks constellations detectors labels phases"),
    ("", "physics.", "precoding sdr"),
    ("", "results.", "curve intervals plotting table"),
    ("", "files.", "measured"),
    ("", "kernels.", "steering"),
    ("", "teaching.", "checks figures ledger sliders symbolic symbolic.display symbolic.gaussians"),
    ("kernels.", "kernels.families.", "grqsm joint multicast precoding psm reflect rqrm rqsm"),
    ("kernels.", "kernels.families.", "rqssk spatial"),
    ("theory.", "theory.focusing.", "spatial spatial_greedy spatial_ml"),
    ("theory.", "theory.quadrature.", "balanced_exact quadrature_exact rqrm rqrm_average rqsm"),
    ("theory.", "theory.quadrature.", "rqssk"),
    ("theory.", "theory.generalised.", "grqsm grqsm_finite multicast swaps"),
    ("theory.", "theory.modulator.", "block_gain reflect voronoi"),
    ("theory.", "theory.precoded.", "psm psm_cross psm_gain"),
    ("schemes.", "schemes.bases.", "checked modulator quadrature receive_index surface"),
]
MOVED = {
    f"risbook.{old}{name}": f"risbook.{new}{name}"
    for old, new, names in _MOVES
    for name in names.split()
}
# These were split. The package's root has all of their schemes.
MOVED |= dict.fromkeys(["risbook.schemes.reflect", "risbook.schemes.spatial"], "risbook")
MOVED["risbook.simulation.progress"] = "risbook._progress"
MOVED["risbook.schemes.literal"] = "risbook.schemes.bases.gate"


class Redirect:
    """An import hook that gives the module itself for its old path, and no copy."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def old_attribute(name: str) -> ModuleType:
    if f"risbook.{name}" not in MOVED:
        raise AttributeError(f"module 'risbook' has no attribute {name!r}")
    return importlib.import_module(f"risbook.{name}")


sys.meta_path.insert(0, Redirect())
