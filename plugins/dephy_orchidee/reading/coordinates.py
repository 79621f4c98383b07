"""Where a file's points are: a site, a list of sites, a full grid, or land points gathered."""

import math
import re
from dataclasses import replace

import numpy as np

from dephy.toolkit import Array
from dephy_orchidee.model.defects import DefectError, counted
from dephy_orchidee.model.grid import Grid
from dephy_orchidee.model.series import Series, Values
from dephy_orchidee.reading.files import (
    File,
    Variable,
    arranged,
    attribute,
    in_memory,
    named,
    numeric,
    physical,
)
from dephy_orchidee.reading.gather_index import DEFAULT_BASE, find_index, land_cells

X_NAMES = ("lon", "longitude", "nav_lon", "x", "west_east")
Y_NAMES = ("lat", "latitude", "nav_lat", "y", "south_north")
SITES = re.compile("point|station|site|location|land", re.IGNORECASE)
"""The names of dimensions that count places."""
_NOT_LEVELS = re.compile(f"{SITES.pattern}|expver|number|member|ensemble|realization|step", re.I)
_COORDINATES = {  # the names of each, and a pattern for its units
    "latitude": (("lat", "latitude", "nav_lat", "xlat"), "deg(rees?)?[ _]?n(orth)?"),
    "longitude": (("lon", "longitude", "nav_lon", "xlon", "xlong"), "deg(rees?)?[ _]?e(ast)?"),
}


def coordinate(file: File, word: str, dims: tuple[str, ...] | None = None) -> Variable | None:
    """Return the variable for "latitude" or "longitude", for data along `dims` if given."""
    names, units = _COORDINATES[word]

    def merit(each: Variable) -> int:
        name = each.name.lower()
        marks = (
            name in names,
            attribute(each, "standard_name") == word,
            bool(re.fullmatch(units, attribute(each, "units"), re.IGNORECASE)),
        )
        return 0 if re.search("bnd|bound|vert", name) else sum(marks)

    found = [each for each in numeric(file) if merit(each)]
    found = [each for each in found if dims is None or set(_long_dims(each)) <= set(dims)]
    if found:
        return max(found, key=lambda each: (merit(each), len(each.dims)))
    for name, value in file.attrs.items():
        if name.lower() in (*names, f"site_{word}") and not dims:
            if re.fullmatch(r"[-+]?\d+\.?\d*", str(value).strip()):
                return in_memory(word, (), np.array(float(value)))
    return None


def _long_dims(variable: Variable) -> tuple[str, ...]:
    return tuple(d for d, size in zip(variable.dims, variable.shape, strict=True) if size > 1)


def _mesh(
    file: File, lat: Variable, lon: Variable, time_dim: str
) -> tuple[Array, Array, tuple[str, ...]]:
    """Return the coordinates on (y, x), and the dimensions that they span."""
    dims = tuple(dict.fromkeys(d for each in (lat, lon) for d in each.dims if d != time_dim))
    if len(dims) > 2:
        dims = tuple(dim for dim in dims if file.sizes[dim] > 1)
    if len(dims) > 2:
        raise DefectError(
            file.path, "grid", f"the coordinates span more than two dimensions: {', '.join(dims)}"
        )
    if len(dims) == 2 and dims[0].lower() in X_NAMES and dims[1].lower() in Y_NAMES:
        dims = dims[::-1]
    shape = (1, 1, *(file.sizes[dim] for dim in dims))[-2:]
    north, east = (spread(file, each, dims).reshape(shape) for each in (lat, lon))
    return north, east, dims


def spread(file: File, variable: Variable, dims: tuple[str, ...]) -> Array:
    """Return a time-invariant variable over `dims`, flat. Other dimensions give their first."""
    stored = arranged(variable, dict.fromkeys(dims, slice(None)))
    # Some libraries write the rounded extremes of a coordinate as its valid range.
    attrs = {key: each for key, each in variable.attrs.items() if not key.startswith("valid_")}
    values = physical(replace(variable, attrs=attrs), stored)
    if values.dtype == np.float32 and values.size == 1:
        values = np.full(values.shape, float(str(values.flat[0])))  # 0.995, not 0.99500000477
    return np.broadcast_to(values, [file.sizes[dim] for dim in dims]).astype(float).ravel()


def at_land(file: File, variable: Variable, grid: Grid) -> Array:
    """Return a time-invariant variable at the land points."""
    values = spread(file, variable, grid.dims)
    return values if grid.index else values[grid.cells]


def land_fraction(file: File) -> Variable | None:
    """Return `contfrac`, under any name that the driver takes for it."""
    alike = [each for each in numeric(file) if "contfrac" in each.name.lower()]
    return named(numeric(file), "contfrac") or next(iter(alike), None)


def _gathered(file: File, index: Variable, mesh: Grid, base: int) -> Grid:
    """Return the land points that an index picks from a whole mesh."""
    contfrac, fraction, witnesses = land_fraction(file), None, {}
    if contfrac is not None and index.dims[0] not in contfrac.dims:
        fraction = spread(file, contfrac, mesh.dims)
        witnesses[contfrac.name] = lambda cells: bool((fraction[cells] > 0).all())
    if (lon := coordinate(file, "longitude", index.dims)) and lon.dims == index.dims:
        witnesses[lon.name] = lambda cells: np.allclose(
            mesh.lon.flat[cells] % 360, lon.read() % 360
        )
    cells, is_assumed = land_cells(file, index, mesh.lat.size, base, witnesses)
    grid = Grid(mesh.lat, mesh.lon, index.dims, cells, None, index.name, mesh.dims, is_assumed)
    if contfrac is None:
        return grid
    on_land = spread(file, contfrac, index.dims) if fraction is None else fraction[cells]
    return replace(grid, fraction=on_land)


def _full(file: File, data: Variable, time_dim: str, grid: Grid) -> Grid:
    if (contfrac := land_fraction(file)) is not None:
        fraction = spread(file, contfrac, grid.dims)
        if not (cells := np.flatnonzero(fraction > 0)).size:
            raise DefectError(file.path, "grid", "no cell is land", variable=contfrac.name)
        return replace(grid, cells=cells, fraction=fraction[cells])
    if len(grid.dims) < 2 or grid.lat.size == 1:
        return grid
    # The driver looks at the first record alone. A cell that it would lose is a gap, not the sea.
    series = stored_series(file, data, time_dim, grid)
    records = {0, series.count // 2, series.count - 1}
    valid = np.any([np.isfinite(series.read(each, each + 1)[0]) for each in records], axis=0)
    return replace(grid, cells=np.flatnonzero(valid)) if valid.any() else grid


def find_grid(file: File, data: Variable, time_dim: str, *, index_base: int = DEFAULT_BASE) -> Grid:
    """Return the grid on which `data` lies. Without `contfrac`, land is where it has values."""
    index = find_index(file, data, time_dim)
    lat = lon = None
    if index is not None:
        others = tuple(dim for dim in file.sizes if dim not in index.dims)
        lat, lon = (coordinate(file, word, others) for word in ("latitude", "longitude"))
    if lat is None or lon is None:
        index = None
        lat, lon = (
            coordinate(file, word, data.dims) or coordinate(file, word)
            for word in ("latitude", "longitude")
        )
    if lat is None or lon is None:
        message = f"it has no {'latitude' if lat is None else 'longitude'}"
        remedy = "Add it or, for a site, give --lat and --lon to `dephy orchidee convert`."
        raise DefectError(file.path, "grid", message, remedy)
    north, east, dims = _mesh(file, lat, lon, time_dim)
    grid = Grid(north, east, dims, np.arange(north.size))
    if index is not None:
        grid = _gathered(file, index, grid, index_base)
    elif not set(_long_dims(lat) + _long_dims(lon)) <= set(data.dims):
        message = f"it is not along the dimensions of {lat.name} and {lon.name}"
        remedy = "If it is gathered, add the gather index `land`."
        raise DefectError(file.path, "grid", message, remedy, data.name)
    else:
        grid = _full(file, data, time_dim, grid)
    for variable, values, limit in ((lat, grid.land_lat, 90), (lon, grid.land_lon, 360)):
        if (bad := values[~(np.abs(values) <= limit)]).size:
            message = f"it has {counted(bad.size, 'value')} missing or beyond {limit} degrees"
            raise DefectError(file.path, "grid", message, variable=variable.name)
    return grid


def levels_of(file: File, variable: Variable, time_dim: str, grid: Grid) -> list[str]:
    """Return the dimensions of which only the first element is read."""
    return [dim for dim in _long_dims(variable) if dim not in (time_dim, *grid.dims)]


def stored_series(file: File, variable: Variable, time_dim: str, grid: Grid) -> Series:
    """Return a variable at the land points, whatever the order of its dimensions."""
    lacking = [dim for dim in grid.dims if dim not in variable.dims and file.sizes[dim] > 1]
    levels = levels_of(file, variable, time_dim, grid)
    if lacking or len(levels) > 1 or any(map(_NOT_LEVELS.search, levels)):
        found, wanted = ", ".join(variable.dims), ", ".join((time_dim, *grid.dims))
        message = f"it is on ({found}), not on ({wanted})"
        remedy = "" if lacking else f"First select or merge along {', '.join(levels)}."
        raise DefectError(file.path, "grid", message, remedy, variable.name)
    stored_width = math.prod(file.sizes[dim] for dim in grid.dims)

    def read(start: int, stop: int) -> Values:
        parts = {time_dim: slice(start, stop)} | dict.fromkeys(grid.dims, slice(None))
        return arranged(variable, parts).reshape(stop - start, stored_width)

    stored = Series(file.sizes[time_dim], stored_width, variable.dtype, read)
    land = stored if len(grid.cells) == stored_width else stored.at(grid.cells)
    precision = physical(variable, np.zeros(1, variable.dtype)).dtype
    return replace(land, dtype=precision, read=lambda a, b: physical(variable, land.read(a, b)))
