"""Rules on the grid."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import dephy
from dephy import Finding
from dephy_orchidee.checking.inspection import Inspection
from dephy_orchidee.model.defects import counted
from dephy_orchidee.reading.cell_methods import as_driver_reads
from dephy_orchidee.reading.coordinates import X_NAMES, Y_NAMES, levels_of
from dephy_orchidee.reading.files import attribute, number_in, numeric
from dephy_orchidee.reading.gather_index import UNPROVED_BASE
from dephy_orchidee.reading.reader import CONVERT


@dephy.rule("grid", "error", "Correct the coordinates.")
def grid(seen: Inspection) -> Iterator[Finding]:
    """The coordinates or `contfrac` are absent, out of bounds, or do not fit the data."""
    yield from seen.found("grid")
    if seen.grid is not None and (fraction := seen.grid.fraction) is not None:
        if (bad := np.flatnonzero(~((fraction >= 0) & (fraction <= 1.001)))).size:
            message = (
                f"the fraction is missing or not from 0 to 1 at {counted(bad.size, 'land point')}"
            )
            place, remedy = seen.grid.place(bad[0]), "Give the fraction of land, not a percentage."
            yield Finding(message, "contfrac", place, fraction[bad[0]], remedy=remedy)


@dephy.rule("gather-index", "error", "Rename it.")
def gather_index(seen: Inspection) -> Iterator[Finding]:
    """The index counts from 0, repeats or leaves the grid; or another name contains `land`.

    It is a warning if nothing proves that the index counts from 1.
    """
    yield from seen.found("gather-index")
    if seen.grid is None:
        return
    index = seen.grid.index
    if seen.grid.is_base_assumed:
        yield replace(UNPROVED_BASE, variable=index)
    alike = [name for name in seen.file.variables if "land" in name.lower()]
    if alike and alike[-1] != index:
        yield Finding(
            "ORCHIDEE's driver takes any variable with `land` in its name for a gather index",
            alike[-1],
        )
    if index and not (alike and seen.grid.dims[0].lower() == "land"):
        message = "ORCHIDEE's driver needs the gather index and its dimension to be called land"
        yield Finding(message, index, remedy=CONVERT)


@dephy.rule("dimensions", "error", CONVERT)
def dimensions(seen: Inspection) -> Iterator[Finding]:
    """The driver does not find the coordinates, or a variable is not on (time, y, x)."""
    file, grid = seen.file, seen.grid
    if grid is None:
        return
    for word, side in (("lat", "north"), ("lon", "east")):
        if not any(
            word in v.name.lower() and side in attribute(v, "units").lower() for v in numeric(file)
        ):
            yield Finding(
                f"ORCHIDEE's driver looks for a variable with {word} in its name and {side} in its"
                " units, and there is none"
            )
    found = [[dim for dim in file.sizes if dim.lower() in names] for names in (Y_NAMES, X_NAMES)]
    if not all(found):
        yield Finding(
            "ORCHIDEE's driver needs dimensions such as lat and lon, but the file has"
            f" {', '.join(file.sizes)}"
        )
        return
    for name, variable in seen.timed():
        time_dim = as_driver_reads(file, variable).axis.dims[0]
        long = [dim for dim in variable.dims if file.sizes[dim] > 1 and dim in grid.dims]
        rank = 2 if grid.index else 3
        in_order = variable.dims[0] == time_dim and long == [d for d in grid.dims if d in long]
        in_order &= not set(levels_of(file, variable, time_dim, grid)) - {*variable.dims[1:2]}
        if not in_order or len(variable.dims) not in (rank, rank + 1):
            expected = "land" if grid.index else "y, x"
            message = (
                f"it is on ({', '.join(variable.dims)}), but ORCHIDEE's driver reads it as if it"
                f" were on (time, {expected})"
            )
            yield Finding(message, name)


@dephy.rule(
    "irregular-grid",
    "warning",
    "Run each site alone. `dephy orchidee convert --point N` takes one site out of the file.",
)
def irregular(seen: Inspection) -> Iterator[Finding]:
    """The points are not a regular latitude-longitude grid, on which ORCHIDEE maps its surface."""
    if seen.grid is None:
        return
    if not seen.grid.is_rectilinear:
        yield Finding(f"its {seen.grid.lat.size:,} points are not a latitude-longitude grid")
        return
    for name, values in (("latitudes", seen.grid.lat[:, 0]), ("longitudes", seen.grid.lon[0])):
        steps = np.abs((np.diff(values) + 180) % 360 - 180)
        if steps.size and np.ptp(steps) > 0.02 * steps.mean():
            message = (
                f"the {name} are not evenly spaced: they are {steps.min():.4g} to"
                f" {steps.max():.4g} degrees apart"
            )
            yield Finding(message, remedy="Regrid it.")


@dephy.rule("fill-value", "error", CONVERT)
def fill_value(seen: Inspection) -> Iterator[Finding]:
    """The sea of a full grid is not marked with a large positive number, as the driver presumes."""
    grid, variable = seen.grid, seen.variables.get("Tair")
    if grid is None or variable is None or grid.index or grid.fraction is not None:
        return
    marker = number_in(variable, "missing_value", "_FillValue") or 0.0
    if len(grid.cells) < grid.lat.size and not marker > 500:
        message = (
            "the file has no contfrac, so ORCHIDEE's driver takes the cells with a value below"
            f" {marker:g} for land"
        )
        yield Finding(message, "Tair", value=marker)


RULES = (grid, gather_index, dimensions, irregular, fill_value)
