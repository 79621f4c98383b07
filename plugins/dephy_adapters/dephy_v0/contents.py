"""The attributes and variables of a version 0 file, DEF or SCM, in version 1's terms."""

import math
import re
from datetime import datetime, timedelta

import numpy as np

from dephy import VARIABLES, DephyError, Field, ImportJob
from dephy.toolkit import Array, NetcdfVariable, convert_units, parse_date
from dephy_adapters.dephy_v0.names import NAMES, OZONE_MASS

_TIME_UNITS = re.compile(r"\s*(\w+)\s+since\s+(.+)")
_AXES = {"m": "zh", "km": "zh", "Pa": "pa", "hPa": "pa"}


def _units(stored: NetcdfVariable) -> str:
    label = str(stored.attrs.get("units", "")).strip()
    return label.replace("kg-1/s-1", "kg-1 s-1")  # a misprint in the format's document


class Contents:
    """Reads a file for an importer, and keeps track of the variables that were read."""

    def __init__(self, job: ImportJob) -> None:
        self._job, self._variables = job, job.netcdf.variables
        self._read = {"lat", "lon"}
        self.start = self._start()

    def text(self, name: str) -> str:
        """Return a global attribute as text; empty if it is absent."""
        value = self._job.netcdf.attrs.get(name, "")
        whole = isinstance(value, float | np.floating) and float(value).is_integer()
        return f"{value:.0f}" if whole else str(value).strip()

    def number(self, name: str) -> float | None:
        """Return a global attribute that is a number, or None if it is absent."""
        try:
            value = float(self.text(name)) if self.text(name) else None
        except ValueError:
            value = math.nan
        if value is not None and not math.isfinite(value):
            raise DephyError(f"the attribute {name} must be a number, not {self.text(name)!r:.40}")
        return value

    def date(self, name: str) -> datetime | None:
        """Return startDate or endDate."""
        try:
            return parse_date(self.text(name)) if self.text(name) else None
        except DephyError:
            raise DephyError(f"{name} must be yyyymmddhhmmss, not {self.text(name)!r}") from None

    def _clock(self, dim: str) -> tuple[datetime, Array]:
        stored = self._variables.get(dim)
        match = stored and _TIME_UNITS.fullmatch(_units(stored))
        if not stored or not match or not stored.values.size or np.isnan(stored.values).any():
            raise DephyError(f"the axis {dim} needs all its values, in 'seconds since DATE'")
        self._read.add(dim)
        return parse_date(match[2]), convert_units(stored.values.ravel(), match[1], "s")

    def _start(self) -> datetime:
        stated, (origin, seconds) = self.date("startDate"), self._clock("t0")
        self._t0 = origin + timedelta(seconds=round(seconds[0]))
        given = self._job.options["start"]
        if given is None and stated not in (None, self._t0):
            self._job.require("start", f"startDate is {stated}, but t0 is {self._t0}")
        return self._t0 if given is None else parse_date(given)

    def times(self, dim: str) -> Array:
        """Return a time axis in seconds since the initial state."""
        origin, seconds = self._clock(dim)
        return seconds + (origin - self._t0).total_seconds()

    def place(self, name: str) -> float:
        """Return lat or lon."""
        if name not in self._variables or self._variables[name].values.size != 1:
            raise DephyError(f"it needs the variable {name}, with one value")
        return float(self._variables[name].values.item())

    def has(self, name: str) -> bool:
        """Return whether the file has the variable that version 1 calls this."""
        return NAMES[name].name in self._variables

    def unread(self) -> list[str]:
        """Return the variables, axes apart, that nothing has asked for."""
        dims = self._job.netcdf.sizes
        return [name for name in self._variables if name not in self._read and name not in dims]

    def skip(self, name: str) -> None:
        """Count a variable as read."""
        self._read.add(NAMES[name].name)

    def _dimensions(self, old: str, profile: bool) -> list[str]:
        """Return the time dimension of a variable, and for a profile the vertical one."""
        dims = [dim for dim in self._variables[old].dims if dim not in ("lat", "lon")]
        if len(dims) == profile:
            dims = ["", *dims]
        if len(dims) != 1 + profile or dims[0].startswith("lev"):
            expected = "time and level" if profile else "time"
            raise DephyError(f"{old} is on ({', '.join(dims)}), where {expected} are expected")
        return dims

    def values(self, name: str) -> Array:
        """Return a variable in version 1's unit, with one row for each time."""
        old, known = NAMES[name], VARIABLES[name]
        stored, dims = self._variables[old.name], self._dimensions(old.name, known.profile)
        shape = [self._job.netcdf.sizes.get(dim, 1) for dim in dims]
        if stored.values.dtype.kind != "f" or stored.values.size != math.prod(shape):
            raise DephyError(f"{old.name} must be numbers, for one column")
        label = _units(stored) or old.units
        try:
            values = convert_units(stored.values.reshape(shape), label, known.units)
        except DephyError as error:
            raise DephyError(f"{old.name}: {error}") from None
        self._read.add(old.name)
        return values / OZONE_MASS if name == "o3" and "g" in label else values

    def _levels(self, name: str, time: str, dim: str) -> tuple[Array, str]:
        """Return the levels of a profile, and their axis."""
        stored = self._variables.get(dim)
        axis = _AXES.get(_units(stored)) if stored else None
        moving = [] if VARIABLES[name].initial else ["zh_forc", "pa_forc"]
        # Heights may move. On pressures, version 1 finds the true levels in pa_forc by itself.
        others = [*moving, "zh", "pa"] if axis is None else moving[: axis == "zh"]
        for other in filter(self.has, others):
            if self._dimensions(NAMES[other].name, True) in ([time, dim], ["t0", dim]):
                return self.values(other), other[:2]
        if stored is None or axis is None:
            raise DephyError(f"the levels of {NAMES[name].name}, {dim}, are neither in m nor in Pa")
        return convert_units(stored.values, _units(stored), VARIABLES[axis].units), axis

    def field(self, name: str) -> Field:
        """Return a variable on its own axes. Levels may be top first."""
        known, values = VARIABLES[name], self.values(name)
        time, *level = self._dimensions(NAMES[name].name, known.profile)
        times = self.times(time) if time else np.zeros(1)
        if known.initial and len(times) > 1:
            raise DephyError(f"{NAMES[name].name} is an initial value, but has {len(times)} times")
        if not level:
            return Field(name, values, times, initial=known.initial)
        levels, axis = self._levels(name, time, level[0])
        return Field(name, values, times, levels, "pa" if axis == "pa" else "zh", known.initial)
