"""Hand a link to the general estimator of rare errors, if its fading allows."""

from functools import lru_cache
from typing import Any

from risbook.link import Sampler
from risbook.physics.channels import Channel, Rayleigh, Rician
from risbook.physics.correlation import Correlated
from risbook.rare.dangers import Nearest
from risbook.rare.pooled import MAX_BITS, RarePooled
from risbook.schemes.bases.gate import is_known


def pooled_sampler(link: Any) -> Sampler | None:
    hops = link._onward, getattr(link, "feed", None)
    if not all(map(_has_independent_elements, hops)) or (dangers := link._offer_dangers()) is None:
        return None
    if isinstance(dangers, Nearest) and link.bits > MAX_BITS:
        return None
    return RarePooled(link._offer_surface(), dangers, link.bits).sampler()


#: For the package's own links, which cannot change. It saves planning every run afresh.
remembered_sampler = lru_cache(maxsize=8)(pooled_sampler)


def _has_independent_elements(model: Channel | None) -> bool:
    spread_out = isinstance(model, Correlated) and model.spacing is None
    return is_known(model) and (model is None or spread_out or isinstance(model, Rayleigh | Rician))
