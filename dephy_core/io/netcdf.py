"""Load and save a netCDF file whole."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from dephy_core.errors import DephyError
from dephy_core.io.atomic import PathLike, existing_file
from dephy_core.io.classic_header import require_complete, trim
from dephy_core.model.container import Container, Stored
from dephy_core.model.field import MAX_VALUES

MAX_FILE_VALUES = 60 * MAX_VALUES
_CLASSIC_BYTES = 2**31 - 2**24  # offsets are signed 32-bit, and the header needs room
_CLASSIC_MAGIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_OTHER_MAGIC = {
    b"\x1f\x8b": "it is compressed: gunzip it",
    b"version https": "it is an LFS pointer",
}
# Once values are unpacked doubles, these attributes would misdescribe them.
_ENCODING = ("_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned", "_Encoding")
_LIMITS = ("valid_min", "valid_max", "valid_range")


def require_netcdf(path: PathLike) -> Path:
    """Return the path of a complete netCDF file, or say why it is not one."""
    path = existing_file(path)
    with path.open("rb") as stream:
        start = stream.read(2056)
    if start.startswith(_CLASSIC_MAGIC):
        try:
            require_complete(path)
        except DephyError as error:
            raise DephyError(f"cannot read {path}: {error}") from None
    elif not any(start.startswith(b"\x89HDF", offset) for offset in (0, 512, 1024, 2048)):
        known = (f" ({why})" for magic, why in _OTHER_MAGIC.items() if start.startswith(magic))
        raise DephyError(f"{path} is not a netCDF file{next(known, '' if start else ' (empty)')}")
    return path


@contextmanager
def _opened(path: PathLike) -> Iterator[Any]:
    import netCDF4

    path = require_netcdf(path)
    try:
        with warnings.catch_warnings(action="ignore"), netCDF4.Dataset(path.resolve()) as file:
            yield file
    except (OSError, RuntimeError, ValueError, TypeError, AttributeError, LookupError) as error:
        cause = getattr(error, "strerror", None) or error
        raise DephyError(f"cannot read {path}: it is truncated or damaged ({cause})") from error


def load(path: PathLike) -> Container:
    """Return a file's contents: numbers as unpacked doubles, NaN where they are missing."""
    with _opened(path) as file:
        _require_modest(file, Path(path))
        return Container(
            {name: _load_variable(variable) for name, variable in file.variables.items()},
            _attributes(file),
            tuple(name for name, dim in file.dimensions.items() if dim.isunlimited()),
            file.data_model,
            tuple(file.groups),
        )


def load_attributes(path: PathLike) -> Container:
    """Return a file's global attributes alone, whatever its size."""
    with _opened(path) as file:
        return Container(attrs=_attributes(file))


def _require_modest(file: Any, path: Path) -> None:
    sizes = {name: math.prod(variable.shape) for name, variable in file.variables.items()}
    for name, size in sizes.items():
        if size > MAX_VALUES:
            raise DephyError(f"{path}: {name} has {size:,} values; the limit is {MAX_VALUES:,}")
    if (total := sum(sizes.values())) > MAX_FILE_VALUES:
        raise DephyError(f"{path} has {total:,} values; the limit is {MAX_FILE_VALUES:,}")


def _attributes(owner: Any) -> dict[str, Any]:
    attrs = {}
    for name in owner.ncattrs():
        value = owner.getncattr(name)
        if isinstance(value, str) and "\N{REPLACEMENT CHARACTER}" in value:
            value = owner.getncattr(name, encoding="latin-1")
        attrs[name] = value
    return attrs


def _load_variable(variable: Any) -> Stored:
    variable.set_auto_chartostring(False)
    attrs = _attributes(variable)
    values: Any = np.ma.asarray(variable[...])
    if values.dtype.kind in "iuf":
        values = np.ma.filled(values.astype(float), np.nan)
    dropped = _ENCODING + (_LIMITS if {"scale_factor", "add_offset"} & set(attrs) else ())
    attrs = {name: value for name, value in attrs.items() if name not in dropped}
    dtype = getattr(variable.dtype, "name", "str")
    return Stored(tuple(variable.dimensions), np.asarray(values), attrs, dtype)


def _classic_attribute(value: Any) -> Any:
    """Return an attribute in a type that NETCDF3 has."""
    array = np.asarray(value)
    if isinstance(value, str | bytes) or array.dtype.kind == "f":
        return value
    if array.dtype.kind in "biu":
        fits = array.size == 0 or np.abs(array.astype(float)).max() < 2**31
        return array.astype(np.int32 if fits else float)
    return "\n".join(map(str, array.ravel()))


def _classic_variable(name: str, stored: Stored) -> Stored:
    """Return a variable as doubles, unless it is int32, float32 or text."""
    if stored.values.dtype in (np.int32, np.float32):
        return stored
    if stored.values.dtype.kind in "biuf":
        return Stored(stored.dims, stored.values.astype(float, copy=False), stored.attrs)
    if stored.values.dtype == "S1":
        return stored
    if not all(isinstance(item, str | bytes) for item in stored.values.flat):
        raise DephyError(f"{name} is neither numbers nor text: NETCDF3 cannot hold it")
    text = np.array([s.encode() if isinstance(s, str) else s for s in stored.values.flat], "S")
    characters = text.view("S1").reshape(*stored.values.shape, text.itemsize)
    return Stored((*stored.dims, f"{name}_length"), characters, stored.attrs)


def save(container: Container, path: Path) -> None:
    """Write a NETCDF3 file. Callers stage it, since this write is not atomic."""
    import netCDF4

    variables = {name: _classic_variable(name, s) for name, s in container.variables.items()}
    large = sum(stored.values.nbytes for stored in variables.values()) > _CLASSIC_BYTES
    try:
        with netCDF4.Dataset(
            path.resolve(), "w", format="NETCDF3_64BIT_OFFSET" if large else "NETCDF3_CLASSIC"
        ) as file:
            # A definition made after data moves that data: define everything first, unfilled.
            file.set_fill_off()
            file.setncatts({k: _classic_attribute(v) for k, v in container.attrs.items()})
            for dim, size in Container(variables).sizes.items():
                file.createDimension(dim, None if dim in container.unlimited else size)
            for name, stored in variables.items():
                attrs = {key: _classic_attribute(value) for key, value in stored.attrs.items()}
                fill = attrs.pop("_FillValue", None)
                made = file.createVariable(name, stored.values.dtype, stored.dims, fill_value=fill)
                made.setncatts(attrs)
            file.set_auto_maskandscale(False)
            for name, stored in variables.items():
                file.variables[name][...] = np.ascontiguousarray(stored.values)
    except (RuntimeError, AttributeError) as error:
        raise DephyError(f"cannot write {path.name}: {error}") from error
    trim(path)
