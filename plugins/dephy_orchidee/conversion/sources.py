"""Find each quantity in the files to convert, whatever they call it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

import dephy
from dephy import toolkit
from dephy_orchidee.checking.accumulation import PER_RECORD, Accumulation
from dephy_orchidee.conversion import accumulation
from dephy_orchidee.conversion.options import Options
from dephy_orchidee.conversion.tables.site import ALL_COLUMNS
from dephy_orchidee.model import units
from dephy_orchidee.model.clock import HOUR
from dephy_orchidee.model.defects import DefectError, tell
from dephy_orchidee.model.forcing import Field
from dephy_orchidee.model.grid import Grid
from dephy_orchidee.model.variables import ALMA, QUANTITIES
from dephy_orchidee.reading.cell_methods import as_meant
from dephy_orchidee.reading.coordinates import levels_of
from dephy_orchidee.reading.files import (
    File,
    Variable,
    attribute,
    named,
    numeric,
)
from dephy_orchidee.reading.gather_index import tell_if_base_is_assumed
from dephy_orchidee.reading.reader import Part, grid_of, join, require_same_grid
from dephy_orchidee.reading.stamps import read_stamps, time_variables

_KNOWN = {name.casefold() for quantity in QUANTITIES.values() for name in quantity.names}
_MOST_LISTED = 40


def _all_names(files: Sequence[File]) -> list[str]:
    """Return the names of the variables or the columns, read or not."""
    names = (name for file in files for name in file.attrs.get(ALL_COLUMNS, file.variables))
    return list(dict.fromkeys(names))


def _find(file: File, name: str, options: Options) -> Variable | None:
    """Return a file's variable for a quantity: the mapped one, or else a well-known one."""
    times = {each.dims[0] for each in time_variables(file).values()}
    series = [v for v in numeric(file) if not times or times & set(v.dims)]
    if name in options.mapping:
        return named(series, options.mapping[name].name)
    taken = {column.name.casefold() for column in options.mapping.values()}
    free, quantity = [v for v in series if v.name.casefold() not in taken], QUANTITIES[name]
    unknown = [v for v in free if v.name.casefold() not in _KNOWN]
    alike = [v for v in unknown if attribute(v, "standard_name") in quantity.cf_names[:1]]
    alike = alike or [v for v in unknown if attribute(v, "standard_name") in quantity.cf_names]
    return named(free, *quantity.names) or (alike[0] if len(alike) == 1 else None)


def holds_forcing(file: File, options: Options) -> bool:
    """Return whether a file has any variable that is of use."""
    return any(_find(file, name, options) for name in QUANTITIES)


@dataclass(frozen=True)
class Found:
    """A quantity as the files have it."""

    field: Field
    part: Part
    """Its share in the first file that has it."""
    accumulation: Accumulation = PER_RECORD
    """How the files have summed it. In `field` that is undone."""
    note: str = ""
    """What was done to undo it."""


class Sources:
    """The files to convert. They may be split by date, by variable, or both."""

    def __init__(self, files: Sequence[File], options: Options) -> None:
        self.files, self.options = files, options
        self.used: dict[str, Found] = {}
        self.starts_unknown = False
        """Whether some flux's first record is a total whose beginning the files lack."""
        for name, (column, _) in options.mapping.items():
            if not self.has(name):
                near = toolkit.suggest(column, _all_names(files))
                message = (
                    f"{files[0].path} has no series {column!r}, which --map gives for {name}."
                    f" {near}"
                )
                raise dephy.DephyError(message.rstrip())
        grids = [self._own_grid(file) for file in files]
        main = next((i for i, file in enumerate(files) if self.variable(file, "Tair")), 0)
        self.grid = grids[main]
        tell_if_base_is_assumed(files[main], self.grid)
        for file, grid in zip(files, grids, strict=True):
            has_mask = self.variable(file, "Tair") is not None
            require_same_grid(files[main], self.grid, file, grid, land=has_mask)
        self._grids = [replace(self.grid, dims=grid.dims) for grid in grids]

    def _own_grid(self, file: File) -> Grid:
        data = next(filter(None, (self.variable(file, name) for name in QUANTITIES)), None)
        if data is None:
            message = "it has no known forcing variable along a time axis"
            remedy = "Name them with --map, such as --map Tair=NAME:degC."
            if names := _all_names([file]):
                remedy += f" It has {', '.join(names[:_MOST_LISTED])}"
                remedy += " and more." if len(names) > _MOST_LISTED else "."
            raise DefectError(file.path, "missing-variable", message, remedy)
        return grid_of(file, data, self.options.index_base)

    def variable(self, file: File, name: str) -> Variable | None:
        """Return a file's variable for a quantity."""
        return _find(file, name, self.options)

    def has(self, name: str) -> bool:
        """Return whether some file has a quantity."""
        return any(self.variable(file, name) for file in self.files)

    def candidates(self, name: str) -> list[str]:
        """Return the names that are a known one with an ending, such as a sensor's TA_1_2_1."""
        stems = tuple(f"{each}_".casefold() for each in QUANTITIES[name].names)
        return [each for each in _all_names(self.files) if each.casefold().startswith(stems)]

    def holders(self, name: str) -> list[tuple[File, Grid, Variable]]:
        """Return the files that have a quantity, each with its grid and its variable."""
        placed = zip(self.files, self._grids, strict=True)
        return [(file, grid, v) for file, grid in placed if (v := self.variable(file, name))]

    def _unit(self, file: File, variable: Variable, name: str) -> str:
        unit = self.options.unit(name) or attribute(variable, "units")
        if name == "CO2air" and units.is_density(unit):
            return ALMA[name].units  # scaled later, when the air's density is known
        if not unit and name in ALMA and variable.name.casefold() == name.casefold():
            tell(f"{file.path}: {variable.name} has no unit, so {ALMA[name].units} is assumed")
            return ALMA[name].units
        if not unit:
            remedy = f"Give --map {name}={variable.name}:UNIT."
            raise DefectError(file.path, "units", "its unit is not given", remedy, variable.name)
        return unit

    def _part(self, file: File, grid: Grid, variable: Variable, name: str) -> Part:
        timing = as_meant(file, variable)
        ahead, offset = read_stamps(file, timing.axis).units.zone, self.options.utc_offset
        if ahead and offset is not None and offset * HOUR != ahead:
            message = f"its units say UTC{ahead / HOUR:+g}, but --utc-offset says UTC{offset:+g}"
            raise DefectError(file.path, "time-axis", message, "Leave --utc-offset out.")
        unit = self._unit(file, variable, name)
        return Part(file, grid, variable, timing, unit, ahead or round(HOUR * (offset or 0)))

    def _per_record(self, name: str, found: Found) -> Found:
        """Undo any accumulation of a flux. Longwave is the best witness, so it is taken first."""
        field, part, temperature = found.field, found.part, self.take("Tair")
        others = {
            other: each.accumulation
            for other, each in self.used.items()
            if accumulation.is_amount(each.part, other)
            and (each.field.axis.first, each.field.axis.step) == (field.axis.first, field.axis.step)
        }
        stated = self.options.accumulation.get(name)
        pattern = accumulation.judge(name, field, part, stated, temperature, others)
        mended, note = accumulation.per_record(
            name, field, pattern, accumulation.is_amount(part, name)
        )
        if note:
            before, after = (np.isnan(each.series.read(0, 1)) for each in (field, mended))
            self.starts_unknown |= bool((after & ~before).any())
        return Found(mended, part, pattern, note)

    def take(self, name: str) -> Field:
        """Return a quantity in UTC and in its own unit, from all the files that have it."""
        if name not in self.used:
            parts = [self._part(*each, name) for each in self.holders(name)]
            part = parts[0]
            field = join(parts, QUANTITIES[name])
            found = Found(field, part)
            self.used[name] = self._per_record(name, found) if QUANTITIES[name].is_flux else found
            for dim in levels_of(part.file, part.variable, part.timing.axis.dims[0], part.grid):
                tell(f"{part.file.path}: only the first {dim} of {part.variable.name} is taken")
        return self.used[name].field
