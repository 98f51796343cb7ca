"""Read one numeric array from a NumPy or MATLAB file. Nothing is ever unpickled."""

import math
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

MAX_ENTRIES = 2**26

_MATLAB_NUMBERS = {"double", "single"} | {f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64)}
_HDF5 = b"\x89HDF\r\n\x1a\n"

Shape = tuple[int, ...]


class _Refusal(ValueError):
    """The file is sound, but does not hold what is needed."""


def read_array(path: Path, variable: str | None) -> NDArray[Any]:
    """The file's content decides its type, and not its name."""
    with path.open("rb") as file:
        start = file.read(520)
    if start.startswith(npy.MAGIC_PREFIX):
        reader = _npy
    elif start.startswith(b"PK"):
        reader = _npz
    elif start.startswith(b"MATLAB"):
        reader = _mat_hdf5 if start[512:] == _HDF5 else _mat
    else:
        raise ValueError(f"{path} is not a .npy, .npz or MATLAB .mat file (version 5 or later)")
    try:
        return reader(path, variable)
    except _Refusal as refusal:
        raise ValueError(f"{path} {refusal}") from None
    except (ValueError, OSError, EOFError, TypeError, zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(f"{path} is damaged or cut short: {error}") from None


def _choose(shapes: Mapping[str, Shape | None], variable: str | None) -> str:
    """The variable to read. Those that are not arrays of numbers have None for a shape."""
    arrays = {name: shape for name, shape in shapes.items() if shape and math.prod(shape) > 1}
    listed = ", ".join(f"{name!r} {shape}" for name, shape in arrays.items()) or "none"
    if variable is None and len(arrays) > 1:
        raise _Refusal(f"holds several arrays, so name one as the variable: {listed}")
    if variable is None and not arrays:
        raise _Refusal("holds no array of numbers. Objects, cells and structs are not read")
    if variable is not None and variable not in arrays:
        raise _Refusal(f"has no array of numbers for the variable {variable!r}. Arrays: {listed}")
    name = variable or next(iter(arrays))
    if (entries := math.prod(arrays[name])) > MAX_ENTRIES:
        raise _Refusal(f"holds {entries:,} entries, and the limit is {MAX_ENTRIES:,}")
    return name


def _npy_shape(file: Any) -> Shape | None:
    first = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
    return shape if dtype.kind in "iufc" or _has_parts(dtype) else None


def _npy(path: Path, variable: str | None) -> NDArray[Any]:
    if variable is not None:
        raise _Refusal("is a .npy file, which has one array: leave out the variable")
    with path.open("rb") as file:
        _choose({"array": _npy_shape(file)}, None)
    return _joined(np.load(path, allow_pickle=False))


def _npz(path: Path, variable: str | None) -> NDArray[Any]:
    with zipfile.ZipFile(path) as archive:
        shapes = {}
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as file:
                    shapes[member.removesuffix(".npy")] = _npy_shape(file)
        with archive.open(f"{_choose(shapes, variable)}.npy") as file:
            return _joined(npy.read_array(file, allow_pickle=False))


def _mat(path: Path, variable: str | None) -> NDArray[Any]:
    from scipy.io import matlab  # slow to import

    try:
        listed = matlab.whosmat(path, appendmat=False)
        name = _choose(
            {n: s if kind in _MATLAB_NUMBERS else None for n, s, kind in listed}, variable
        )
        return matlab.loadmat(path, appendmat=False, variable_names=[name])[name]
    except (matlab.MatReadError, IndexError) as error:
        raise ValueError(error) from None


def _mat_hdf5(path: Path, variable: str | None) -> NDArray[Any]:
    import h5py  # slow to import

    def shape(file: Any, name: str) -> Shape | None:
        # Links and external storage would read other files than the one that was named.
        if not isinstance(file.get(name, getlink=True), h5py.HardLink):
            return None
        item = file[name]
        if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual:
            return None
        kind = np.bytes_(item.attrs.get("MATLAB_class", "double")).decode()
        numeric = item.dtype.kind in "iufc" or _has_parts(item.dtype)
        usable = numeric and kind in _MATLAB_NUMBERS and "MATLAB_empty" not in item.attrs
        return item.shape[::-1] if usable else None

    with h5py.File(path, "r") as file:
        name = _choose({name: shape(file, name) for name in file}, variable)
        return _joined(file[name][()]).T  # HDF5 lists MATLAB's axes backwards


def _has_parts(dtype: np.dtype[Any]) -> bool:
    return dtype.names == ("real", "imag") and all(dtype[k].kind in "iuf" for k in (0, 1))


def _joined(values: NDArray[Any]) -> NDArray[Any]:
    return values["real"] + 1j * values["imag"] if _has_parts(values.dtype) else values
