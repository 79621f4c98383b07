"""The variables of a column that `lfa2nc` extracted from an operational forecast."""

import re
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from dephy import VARIABLES, DephyError, Field, ImportJob
from dephy.toolkit import Array, convert_units, parse_date

_MISSING = -999  # which no attribute declares
_SPELLINGS = {"Pascal": "Pa", "deg N": "degree", "deg E": "degree"}
_TIME_UNITS = re.compile(r"\s*(\w+)\s+since\s+(.+)")


class Extraction:
    """Gives the file's variables as fields: surface first, and timed from the first record."""

    def __init__(self, job: ImportJob) -> None:
        self._variables = job.netcdf.variables
        origin, seconds = self._clock("time")
        self._count = len(seconds)
        if (back := np.diff(seconds) <= 0).any():
            self._count = int(np.argmax(back)) + 1
            before, after = seconds[self._count - 1 :][:2] / 3600
            job.require(
                "forecast",
                f"it joins several forecasts: time steps back from {before:g} h to {after:g} h."
                " Import each forecast's own file or, to keep the first",
            )
            job.notes.append(f"Only the first forecast is kept: {self._count} records.")
        if self._count < 2:
            raise DephyError("it has one record, and a case needs at least two")
        self.start = origin + timedelta(seconds=float(seconds[0]))
        self.times = seconds[: self._count] - seconds[0]
        self._pressures = self.table("pressure_f", "Pa")
        self._order = np.argsort(-self._pressures[0])

    def _clock(self, dim: str) -> tuple[datetime, Array]:
        values, label = self._masked(dim), str(self._variables[dim].attrs.get("units", ""))
        match = _TIME_UNITS.fullmatch(label)
        if match is None or values.ndim != 1 or not np.isfinite(values).all() or not values.size:
            raise DephyError(f"{dim} must be complete and in 'seconds since DATE', not {label!r}")
        return parse_date(match[2]), convert_units(values, match[1], "s").round()

    def _masked(self, name: str) -> Array:
        if name not in self._variables:
            raise DephyError(f"it lacks the variable {name}")
        values = self._variables[name].values
        return np.where(values == _MISSING, np.nan, values)

    def has(self, name: str) -> bool:
        """Return whether a variable is there, with any value."""
        return name in self._variables and bool(np.isfinite(self._masked(name)).any())

    def _records(self, name: str) -> tuple[NDArray[np.intp], Array]:
        """Return which records of a variable are used, and their times since the start."""
        dim = (self._variables[name].dims or ("",))[0]
        if dim == "time":
            return np.arange(self._count), self.times
        if dim != "time_f":
            raise DephyError(f"{name} must be on time or time_f, not on {dim or 'nothing'}")
        origin, seconds = self._clock(dim)
        times = seconds + (origin - self.start).total_seconds()
        rising = np.logical_and.accumulate(np.diff(times, prepend=-np.inf) > 0)
        kept = np.flatnonzero(rising & (times >= 0) & (times <= self.times[-1]))
        gaps = np.diff([0, *times[kept], self.times[-1]])
        if not len(kept) or max(gaps[0], gaps[-1]) > np.diff(self.times).max():
            raise DephyError(f"time_f, the axis of {name}, does not cover time: cut both alike")
        return kept, times[kept]

    def table(self, name: str, units: str | None = None) -> Array:
        """Return a variable in the file's order, with one row for each time."""
        values = self._masked(name)
        kept, times = self._records(name)
        values = values[kept].reshape(len(kept), -1)
        if (gaps := ~np.isfinite(values).all(axis=1)).any():
            raise DephyError(f"{name} has missing values at {times[np.argmax(gaps)] / 3600:g} h")
        label = str(self._variables[name].attrs.get("units", "")).strip()
        try:
            return (
                convert_units(values, _SPELLINGS.get(label, label) or units, units)
                if units
                else values
            )
        except DephyError as error:
            raise DephyError(f"{name}: {error}") from None

    def series(self, target: str, name: str, sign: float = 1) -> Field:
        """Return a series. One on time_f is held for the half step to each end of the run."""
        values = sign * self.table(name, VARIABLES[target].units)[:, 0] + 0.0
        own = Field(target, values, self._records(name)[1])
        times = np.union1d(own.times, self.times[[0, -1]])
        return Field(target, own.at(times), times)

    def profile(self, target: str, values: str | Array) -> Field:
        """Return a variable, or a table, on the pressure levels; the first record if initial."""
        known, name = VARIABLES[target], values if isinstance(values, str) else target
        table = self.table(values, known.units) if isinstance(values, str) else values
        if table.shape != self._pressures.shape:
            raise DephyError(f"{name} is not on the times and levels of pressure_f")
        rows = slice(1 if known.initial else None)
        table, levels = (each[rows][:, self._order] for each in (table, self._pressures))
        return Field(target, table, self.times[rows], levels, "pa", known.initial)
