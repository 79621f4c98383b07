"""A list of files as one forcing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

from dephy import toolkit
from dephy_orchidee.model import units
from dephy_orchidee.model.defects import DefectError, tell
from dephy_orchidee.model.forcing import Field, Forcing
from dephy_orchidee.model.grid import Grid
from dephy_orchidee.model.series import Series, combined, constant, joined
from dephy_orchidee.model.variables import ALMA, QUANTITIES, REQUIRED, Quantity
from dephy_orchidee.reading.cell_methods import Timing, as_driver_reads, as_meant
from dephy_orchidee.reading.coordinates import at_land, find_grid, stored_series
from dephy_orchidee.reading.files import File, Variable, attribute, named, numeric
from dephy_orchidee.reading.gather_index import DEFAULT_BASE, tell_if_base_is_assumed
from dephy_orchidee.reading.heights import height_constants, height_names
from dephy_orchidee.reading.stamps import read_stamps, regular_axis, time_variables

CONVERT = "Run `dephy orchidee convert`."


@dataclass(frozen=True)
class Part:
    """One file's share of a field."""

    file: File
    grid: Grid
    variable: Variable
    timing: Timing
    units: str
    ahead: float = 0.0
    """The seconds to take off the stamps."""


def require_same_grid(first: File, grid: Grid, file: File, other: Grid, land: bool = True) -> None:
    """Raise unless two files are on one grid."""
    if difference := grid.difference(other, land=land):
        message = f"its grid is not that of {first.path}: {difference}"
        raise DefectError(file.path, "file-mismatch", message, "List the files of one grid only.")


def _in_own_units(part: Part, quantity: Quantity, step: float) -> Series:
    series = stored_series(part.file, part.variable, part.timing.axis.dims[0], part.grid)
    found = units.scaling(part.units, quantity)
    if found is None:
        message = f"the unit {part.units!r} is unknown, or is not one of {quantity.name}"
        mapping = f"--map {quantity.name}={part.variable.name}:UNIT"
        remedy = (
            f"Correct its attribute units to a unit such as {quantity.units}, or give {mapping} to"
            " `dephy orchidee convert`."
        )
        raise DefectError(part.file.path, "units", message, remedy, part.variable.name)
    if units.is_own(part.units, quantity):
        return series
    factor = found.factor / step if found.is_amount else found.factor
    return combined(lambda values: values.astype(float) * factor + found.offset, series)


def join(parts: Sequence[Part], quantity: Quantity) -> Field:
    """Return the field that several files make, in the order of their dates."""
    dated = []
    for part in parts:
        stamps = read_stamps(part.file, part.timing.axis)
        dated.append((replace(stamps, moments=stamps.moments - part.ahead), part))
    dated.sort(key=lambda pair: pair[0].moments[0])
    axis = regular_axis([stamps for stamps, _ in dated])
    first, *others = ordered = [part for _, part in dated]
    for part in others:
        if part.timing.position != first.timing.position:
            here, there = (each.timing.position or "centre" for each in (part, first))
            message = (
                f"its time stamps mark the {here} of their intervals, but those of"
                f" {first.file.path} mark the {there}"
            )
            raise DefectError(part.file.path, "file-mismatch", message, "", part.variable.name)
    series = [_in_own_units(part, quantity, axis.step) for part in ordered]
    starts = accumulate((each.count for each in series), initial=0)
    return Field(
        replace(axis, position=first.timing.position or "centre"),
        joined(series),
        quantity.is_flux if first.timing.is_mean is None else first.timing.is_mean,
        origins=tuple(zip(starts, (part.file.path for part in ordered), strict=False)),
    )


def driver_names(file: File) -> list[str]:
    """Return the variables that the driver needs from this file, whether it has them or not."""
    has_components = "Wind_E" in file.variables or "Wind_N" in file.variables
    return [*REQUIRED, *(("Wind_E", "Wind_N") if has_components else ("Wind",))]


def missing_variable(file: File, name: str) -> DefectError:
    """Return the defect of a file that lacks a variable, with what it has in its place."""
    names = [n for each in (name, *ALMA[name].made_from) for n in QUANTITIES[each].names]
    message = "it is absent" if name != "Wind" else "it is absent, and so are Wind_E and Wind_N"
    if other := named(numeric(file), *names):
        message = (
            f"it is absent, and ORCHIDEE's driver does not recognise {other.name} in its place"
        )
        return DefectError(file.path, "missing-variable", message, CONVERT, name)
    near = toolkit.suggest(name, [each for each in file.variables if each not in ALMA])
    remedy = f"Add it, or name it to `dephy orchidee convert` with --map {name}=NAME."
    if near.startswith("Did"):
        remedy += f" {near}"
    return DefectError(file.path, "missing-variable", message, remedy, name)


def driver_part(file: File, grid: Grid, variable: Variable, quantity: Quantity) -> Part:
    """Return a variable on the axis that the driver gives it."""
    timing = as_driver_reads(file, variable)
    if timing.position is None:
        message = (
            "ORCHIDEE's driver stops with an error at the bracket of the cell_methods"
            f" {attribute(variable, 'cell_methods')!r}"
        )
        remedy = "Write 'time: mean(start)', 'time: mean(centre)' or 'time: mean(end)'."
        raise DefectError(file.path, "cell-methods", message, remedy, variable.name)
    timing = replace(timing, is_mean=as_meant(file, variable).is_mean)
    return Part(file, grid, variable, timing, attribute(variable, "units") or quantity.units)


def grid_of(file: File, data: Variable, index_base: int = DEFAULT_BASE) -> Grid:
    """Return the grid of a variable that has a time axis."""
    return find_grid(file, data, as_meant(file, data).axis.dims[0], index_base=index_base)


def has_time(file: File, variable: Variable) -> bool:
    return any(axis.dims[0] in variable.dims for axis in time_variables(file).values())


def levels_field(files: Sequence[tuple[File, Grid]], name: str, like: Field) -> Field:
    """Return `Levels` or `Levels_uv`, on the axis of the variable whose height it is."""
    parts = []
    for file, grid in files:
        variable = file.variables[name]
        if not has_time(file, variable):
            return replace(like, series=constant(at_land(file, variable, grid), like.axis.count))
        timing = Timing(as_meant(file, variable).axis)
        parts.append(Part(file, grid, variable, timing, attribute(variable, "units") or "m"))
    return replace(like, series=join(parts, ALMA[name]).series)


def tell_what_is_left_out(files: Sequence[File], forcing: Forcing) -> None:
    """Warn of the series that the files have and the forcing has not, quality flags aside."""
    unread: dict[str, Path] = {}
    for file in files:
        dims = set(file.variables["Tair"].dims)
        fields = [v for v in numeric(file) if len(v.dims) > 1 and set(v.dims) <= dims]
        unread |= {each.name: file.path for each in fields if has_time(file, each)}
    if names := [n for n in unread if n not in forcing.fields and not n.lower().endswith("_qc")]:
        tell(
            f"{unread[names[0]]}: these variables are left out, because ORCHIDEE's driver never"
            f" reads them: {', '.join(names)}"
        )


def read_forcing(
    files: Sequence[File], *, use_cell_methods: bool = True, with_co2: bool = False
) -> Forcing:
    """Read files that have the ALMA names, on the time axes that the driver gives them."""
    first = files[0]
    levels = [name for name in height_names(first) if name.startswith("Levels")]
    names = driver_names(first)
    for file in files:
        for name in (*names, *levels):
            if file.variables.get(name) not in numeric(file):
                raise missing_variable(file, name)
    grid = grid_of(first, first.variables["Tair"])
    tell_if_base_is_assumed(first, grid)
    placed = [(first, grid)]
    for file in files[1:]:
        other = grid_of(file, file.variables["Tair"])
        require_same_grid(first, grid, file, other)
        placed.append((file, replace(grid, dims=other.dims)))

    def part(file: File, grid: Grid, name: str) -> Part:
        variable = file.variables[name]
        if not use_cell_methods:
            attrs = {k: v for k, v in variable.attrs.items() if k != "cell_methods"}
            variable = replace(variable, attrs=attrs)
        return driver_part(file, grid, variable, ALMA[name])

    fields = {name: join([part(*each, name) for each in placed], ALMA[name]) for name in names}
    if with_co2 and all("CO2air" in file.variables for file in files):
        try:
            fields["CO2air"] = join([part(*each, "CO2air") for each in placed], ALMA["CO2air"])
        except DefectError as error:  # the driver never reads it, so it stops nothing
            tell(f"CO2air is left out: {error}")
    wind = "Wind" if "Wind" in fields else "Wind_E"
    for name in levels:
        like = fields["Tair" if name == "Levels" else wind]
        fields[name] = levels_field(placed, name, like)
    earliest = next(file for file in files if file.path == fields["Tair"].source(0))
    return Forcing(grid, fields, height_constants(earliest), earliest.attrs)
