"""Load and save a netCDF file whole."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from dephy_core.errors import DephyError, error_prefix
from dephy_core.io.atomic import PathLike
from dephy_core.io.netcdf.library import opened, require_netcdf
from dephy_core.io.netcdf.reading import attributes_of, stored_values
from dephy_core.io.netcdf.writing import write_whole
from dephy_core.model.container import Container, Stored
from dephy_core.model.field import MAX_VALUES
from dephy_core.model.missing import decode_values, decoded_attributes

MAX_FILE_VALUES = 60 * MAX_VALUES


def load(path: PathLike) -> Container:
    """Return a whole netCDF file, with numbers as unpacked doubles and NaN for what is missing.

    Parameters
    ----------
    path
        The file. Of its groups only the names are read. For those, and for a file too large to be
        loaded, use `open_netcdf`.

    Examples
    --------
    >>> import tempfile
    >>> from dephy.toolkit import create_netcdf, load_netcdf
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = f"{folder.name}/sounding.nc"
    >>> with create_netcdf(path, {"z": 2}) as file:
    ...     file.add("ta", ("z",), [290.0, -999.0], {"_FillValue": -999.0})
    >>> load_netcdf(path).variables["ta"].values
    array([290.,  nan])
    >>> folder.cleanup()
    """
    with opened(require_netcdf(path)) as file:
        _require_modest(file, Path(path))
        return Container(
            {name: _load_variable(each, path) for name, each in file.variables.items()},
            attributes_of(file),
            tuple(name for name, dim in file.dimensions.items() if dim.isunlimited()),
            file.data_model,
            tuple(file.groups),
        )


def load_attributes(path: PathLike) -> Container:
    """Return a file's global attributes alone, whatever its size."""
    with opened(require_netcdf(path)) as file:
        return Container(attrs=attributes_of(file))


def _require_modest(file: Any, path: Path) -> None:
    sizes = {name: math.prod(variable.shape) for name, variable in file.variables.items()}
    for name, size in sizes.items():
        if size > MAX_VALUES:
            raise DephyError(f"{path}: {name} has {size:,} values; the limit is {MAX_VALUES:,}")
    if (total := sum(sizes.values())) > MAX_FILE_VALUES:
        raise DephyError(f"{path} has {total:,} values; the limit is {MAX_FILE_VALUES:,}")


def _load_variable(variable: Any, path: PathLike) -> Stored:
    attrs, values = attributes_of(variable), stored_values(variable)
    if values.dtype.kind in "iuf":
        with error_prefix(f"{path}: {variable.name}"):
            values = decode_values(values, attrs)
    dtype = getattr(variable.dtype, "name", "str")
    return Stored(tuple(variable.dimensions), values, decoded_attributes(attrs), dtype)


def _classic_attribute(value: Any) -> Any:
    """Return an attribute in a type that NETCDF3 has."""
    array = np.asarray(value)
    if isinstance(value, str | bytes) or array.dtype.kind == "f":
        return value
    if array.dtype.kind in "biu":
        fits = array.size == 0 or np.abs(array.astype(float)).max() < 2**31
        return array.astype(np.int32 if fits else float)
    return "\n".join(map(str, array.ravel()))


def _classic_attributes(attrs: dict[str, Any]) -> dict[str, Any]:
    return {name: _classic_attribute(value) for name, value in attrs.items()}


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


def save(container: Container, path: PathLike, *, compress: bool = False) -> None:
    """Write a NETCDF3 file whole. To keep an older file until then, write within `staged`.

    Parameters
    ----------
    container
        The `NetcdfFile`. Numbers are stored as doubles, unless they are int32 or float32.
    path
        The file to write. On a failure it is removed, and a `DephyError` names the cause.
    compress
        Write a compressed netCDF-4 file instead, in the classic model.

    Examples
    --------
    >>> import tempfile
    >>> from dephy.toolkit import NetcdfFile, NetcdfVariable, save_netcdf
    >>> folder = tempfile.TemporaryDirectory()
    >>> heights = NetcdfVariable(("z",), np.array([10.0, 30.0]), {"units": "m"})
    >>> save_netcdf(NetcdfFile({"z": heights}), f"{folder.name}/levels.nc")
    >>> folder.cleanup()
    """
    variables = {}
    for name, stored in container.variables.items():
        classic = _classic_variable(name, stored)
        variables[name] = Stored(classic.dims, classic.values, _classic_attributes(stored.attrs))
    whole = Container(variables, _classic_attributes(container.attrs), container.unlimited)
    write_whole(whole, Path(path), compress)
