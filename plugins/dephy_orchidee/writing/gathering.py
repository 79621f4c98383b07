"""Between a full grid and its land points. Everything in the file stays as it is stored."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

import dephy
from dephy import toolkit
from dephy_orchidee.model.grid import Grid
from dephy_orchidee.model.series import Values, scattered
from dephy_orchidee.model.variables import QUANTITIES
from dephy_orchidee.reading.files import (
    File,
    Variable,
    arranged,
    in_memory,
    named,
    number_in,
    numeric,
    open_file,
)
from dephy_orchidee.reading.gather_index import DEFAULT_BASE, tell_if_base_is_assumed
from dephy_orchidee.reading.reader import grid_of, missing_variable
from dephy_orchidee.writing.layout import FILL, gather_index
from dephy_orchidee.writing.output import staged_output, write

_CF = re.compile(r"\bCF(?:[- :]*\d[\d.]*)?\b[, ]*", re.IGNORECASE)


def _opened(path: toolkit.PathLike, index_base: int = DEFAULT_BASE) -> tuple[File, Grid]:
    file = open_file(path)
    data = named(
        numeric(file), *(name for quantity in QUANTITIES.values() for name in quantity.names)
    )
    if data is None:
        raise missing_variable(file, "Tair")
    return file, grid_of(file, data, index_base)


def _regridded(
    variable: Variable, old: tuple[str, ...], new: dict[str, int], move: Callable[[Values], Values]
) -> Variable:
    """Return a variable on the dimensions `new`, for `old`. `move` works on (the rest, point)."""
    sizes = dict(zip(variable.dims, variable.shape, strict=True))
    others = {dim: size for dim, size in sizes.items() if dim not in old}
    dims, shape = (*others, *new), (*others.values(), *new.values())

    def raw(part: slice) -> Values:
        parts = {dim: part if dim == dims[0] else slice(None) for dim in (*others, *old)}
        points = arranged(variable, parts).reshape(-1, math.prod(sizes[dim] for dim in old))
        return move(points).reshape(-1, *shape[1:])

    if not others or not variable.is_numeric:
        return in_memory(variable.name, dims, raw(slice(None)), **variable.attrs)
    return replace(variable, dims=dims, shape=shape, raw=raw)


def _save(file: File, output: toolkit.PathLike, scheduler: str | None, chunk: int | None) -> Path:
    with staged_output(output, [file.path], scheduler) as staged:
        write(file, staged, chunk)
    return Path(output)


def gather(
    path: toolkit.PathLike,
    output: toolkit.PathLike,
    *,
    scheduler: str | None = None,
    chunk: int | None = None,
) -> Path:
    """Write a file's land points alone, with an index `land` that counts from 1.

    Land is where `contfrac` is above 0 or, without it, where the temperature is not missing.

    Parameters
    ----------
    path : path
        A forcing file on a full grid.
    output : path
        The netCDF file to write.
    scheduler : str, optional
        The address of a dask.distributed cluster to compute on, such as "tcp://host:8786".
    chunk : int, optional
        The number of records in a block. By default a block has a few megabytes.

    Returns
    -------
    Path
        The file written.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> scratch = tempfile.TemporaryDirectory()
    >>> folder = pathlib.Path(scratch.name)
    >>> import numpy as np, xarray as xr
    >>> time = ("time", [0, 3], {"units": "hours since 2002-06-20 00:00:00"})
    >>> grid = xr.Dataset(coords={"time": time, "lat": [50.0], "lon": [0.0, 1.0, 2.0]})
    >>> grid["Tair"] = (("time", "lat", "lon"), [[[np.nan, 288, 289]], [[np.nan, 290, 291]]])
    >>> grid.to_netcdf(folder / "full.nc")
    >>> land = gather(folder / "full.nc", folder / "land.nc")
    >>> xr.load_dataset(land).land.values.tolist()
    [2, 3]
    >>> scratch.cleanup()
    """
    file, grid = _opened(path)
    if grid.index:
        raise dephy.DephyError(f"{file.path} is gathered already")
    if len(grid.dims) != 2:
        raise dephy.DephyError(
            f"{file.path} is not on a grid. Run `dephy orchidee convert` on it first."
        )
    if "land" in file.variables or "land" in file.sizes:
        raise dephy.DephyError(f"{file.path} has a `land` that is no gather index. Rename it.")
    land, variables, attrs = {"land": len(grid.cells)}, dict(file.variables), dict(file.attrs)
    for name, variable in file.variables.items():
        if set(grid.dims) < set(variable.dims) and "bnd" not in name and "bound" not in name:
            variables[name] = _regridded(variable, grid.dims, land, lambda v: v[:, grid.cells])
    variables["land"] = gather_index(grid, grid.dims)
    for key in attrs:
        if key.lower() == "conventions":  # an index that counts from 1 is not CF's
            attrs[key] = _CF.sub("", str(attrs[key])).strip(", ") or "ALMA"
    result = replace(file, variables=variables, sizes={**file.sizes, **land}, attrs=attrs)
    return _save(result, output, scheduler, chunk)


def _on_full_grid(file: File, variable: Variable, grid: Grid) -> Variable:
    marker = number_in(variable, "missing_value", "_FillValue")
    if marker is None:
        marker = FILL if variable.dtype.kind == "f" else np.iinfo(variable.dtype).max
    fill = np.array(marker).astype(variable.dtype)[()]
    marked = replace(variable, attrs={"_FillValue": fill, **variable.attrs})
    full = {dim: file.sizes[dim] for dim in grid.mesh_dims}
    return _regridded(
        marked, grid.dims, full, lambda v: scattered(v, grid.cells, grid.lat.size, fill)
    )


def scatter(
    path: toolkit.PathLike,
    output: toolkit.PathLike,
    *,
    index_base: int = DEFAULT_BASE,
    scheduler: str | None = None,
    chunk: int | None = None,
) -> Path:
    """Write a gathered file on its full grid, with missing values on the sea.

    Parameters
    ----------
    path : path
        A gathered forcing file.
    output : path
        The netCDF file to write.
    index_base : {0, 1}, optional
        What its index counts from: 1 as in ORCHIDEE, or 0 as in CF. Unless you give it or the file
        proves it, 1 is assumed with a warning.
    scheduler : str, optional
        The address of a dask.distributed cluster to compute on, such as "tcp://host:8786".
    chunk : int, optional
        The number of records in a block. By default a block has a few megabytes.

    Returns
    -------
    Path
        The file written.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> scratch = tempfile.TemporaryDirectory()
    >>> folder = pathlib.Path(scratch.name)
    >>> import numpy as np, xarray as xr
    >>> time = ("time", [0, 3], {"units": "hours since 2002-06-20 00:00:00"})
    >>> grid = xr.Dataset(coords={"time": time, "lat": [50.0], "lon": [0.0, 1.0, 2.0]})
    >>> grid["Tair"] = (("time", "lat", "lon"), [[[np.nan, 288, 289]], [[np.nan, 290, 291]]])
    >>> grid.to_netcdf(folder / "full.nc")
    >>> land = gather(folder / "full.nc", folder / "land.nc")
    >>> xr.load_dataset(scatter(land, folder / "back.nc")).Tair.values[0]
    array([[ nan, 288., 289.]])
    >>> scratch.cleanup()
    """
    if index_base not in (0, 1):
        raise dephy.DephyError(f"--index-base must be 0 or 1, not {index_base}")
    file, grid = _opened(path, index_base)
    if not grid.index:
        raise dephy.DephyError(f"{file.path} is not gathered: it has no index `land`")
    tell_if_base_is_assumed(file, grid)
    variables = {name: each for name, each in file.variables.items() if name != grid.index}
    for name, each in variables.items():
        if grid.dims[0] in each.dims and each.is_numeric:
            variables[name] = _on_full_grid(file, each, grid)
    kept = {dim for each in variables.values() for dim in each.dims}
    sizes = {dim: size for dim, size in file.sizes.items() if dim in kept}
    return _save(replace(file, variables=variables, sizes=sizes), output, scheduler, chunk)
