"""The time variables of files, and the regular axis that they make together."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

import dephy
from dephy import toolkit
from dephy.toolkit import Array
from dephy_orchidee.model.clock import YEAR_DAYS, Axis, as_text, duration, new_year
from dephy_orchidee.model.defects import DefectError, counted
from dephy_orchidee.reading.files import File, Variable, attribute, numeric


@dataclass(frozen=True)
class Stamps:
    """The values of one time variable of one file."""

    path: Path
    name: str
    moments: Array
    """As written: the time zone of the units is not applied."""
    calendar: str
    units: toolkit.TimeUnits
    blur: float
    """The seconds that the variable's type cannot resolve."""


def _counts_time(units: str) -> bool:
    try:
        return bool(toolkit.parse_time_units(units.split()[0], require_date=False))
    except dephy.DephyError:
        return False


def time_variables(file: File) -> dict[str, Variable]:
    """Return the time axes of a file."""
    found = [
        v for v in numeric(file) if len(v.dims) == 1 and " since " in attribute(v, "units").lower()
    ]
    if len(found) > 1:  # ALMA files often count "timesteps since" a date, beside their true axis
        found = [each for each in found if _counts_time(attribute(each, "units"))] or found
    return {each.name: each for each in found}


def read_stamps(file: File, variable: Variable) -> Stamps:
    """Decode a time variable."""
    values, calendar = variable.read(), attribute(variable, "calendar")
    try:
        units = toolkit.parse_time_units(attribute(variable, "units"), calendar)
        if (bad := np.flatnonzero(~(np.abs(values * units.step) < 3e11))).size:
            raise dephy.DephyError(f"record {bad[0] + 1} has no valid time")
        moments = units.seconds(values, since="1970-01-01") + units.zone
    except dephy.DephyError as error:
        raise DefectError(file.path, "time-axis", str(error), "", variable.name) from None
    blur = 0.0
    if variable.dtype.kind == "f":
        blur = units.step * float(np.spacing(np.abs(values).max().astype(variable.dtype)))
    # Since 1583, CF's default calendar has the dates of the driver's, whose name is kept.
    is_default = not calendar and moments.min() >= new_year(1583, "standard")
    calendar = "proleptic_gregorian" if is_default else units.calendar
    return Stamps(file.path, variable.name, moments, calendar, units, blur)


def _roundest(value: float, blur: float) -> float:
    """Return the roundest number of seconds that a blurred value may stand for."""
    near = (round(value / grain) * grain for grain in (1800.0, 300.0, 60.0))
    return next((each for each in near if abs(each - value) <= blur), float(round(value)))


def _tolerance(step: float, blur: float) -> float:
    return max(blur, step / 100)  # days written with five decimals are not uneven


def _own_step(stamps: Stamps) -> float:
    """Return the step within one file, or say where it changes."""
    moments, steps = stamps.moments, np.diff(stamps.moments)
    usual = float(np.sort(steps)[(len(steps) - 1) // 2])
    if stamps.blur > max(usual, 1) / 4:
        message = (
            "it is stored in single precision, which blurs the time stamps by"
            f" {duration(stamps.blur)}"
        )
        raise DefectError(
            stamps.path, "time-step", message, "Write it in double precision.", stamps.name
        )
    odd = np.flatnonzero((np.abs(steps - usual) > _tolerance(usual, stamps.blur)) | (steps < 0.5))
    if odd.size:
        before, after = (as_text(each, stamps.calendar) for each in moments[odd[0] : odd[0] + 2])
        message = f"the steps are uneven: {before} is followed by {after}"
        if usual > 0:
            message += f", where the usual step is {duration(usual)}"
        if len(odd) > 1:
            message += f" ({len(odd)} such places)"
        remedy = "Restore the missing records and remove the repeated ones."
        raise DefectError(stamps.path, "time-step", message, remedy, stamps.name)
    mean = float(moments[-1] - moments[0]) / len(steps)
    return _roundest(mean, _tolerance(mean, stamps.blur) / len(steps))


def _require_sequel(before: Stamps, after: Stamps, step: float) -> None:
    if YEAR_DAYS[before.calendar] != YEAR_DAYS[after.calendar]:
        message = f"its calendar is {after.calendar}, but {before.path} has {before.calendar}"
        raise DefectError(after.path, "file-mismatch", message)
    excess = after.moments[0] - before.moments[-1] - step
    if abs(excess) <= _tolerance(step, max(before.blur, after.blur)):
        return
    last, first = (as_text(t, after.calendar) for t in (before.moments[-1], after.moments[0]))
    where = f"{before.path}, which ends at {last}, and this file, which starts at {first}"
    size = f"{duration(excess)} ({counted(round(abs(excess) / step), 'record')})"
    if excess > 0:
        message = f"there is a gap of {size} between {where}"
        raise DefectError(after.path, "file-gap", message, "Add the missing file or records.")
    message = f"there is an overlap of {size} between {where}"
    raise DefectError(after.path, "file-overlap", message, "Remove the repeated records.")


def regular_axis(parts: Sequence[Stamps]) -> Axis:
    """Return the axis that the stamps of successive files make, or name what prevents it."""
    steps = [(_own_step(part), part) for part in parts if len(part.moments) > 1]
    first = parts[0]
    if not steps and len(parts) == 1:
        message, remedy = (
            "the file has only one record, so it has no time step",
            "Give at least two records.",
        )
        raise DefectError(first.path, "time-step", message, remedy, first.name)
    starts = np.array([part.moments[0] for part in parts])
    step = steps[0][0] if steps else max(1.0, float(np.diff(starts).min().round()))
    for other, part in steps:
        if other != step:
            message = f"its step is {duration(other)}, but {steps[0][1].path} has {duration(step)}"
            raise DefectError(part.path, "file-mismatch", message)
    for before, after in pairwise(parts):
        _require_sequel(before, after, step)
    start = _roundest(float(starts[0]), max(first.blur, step / 1000))
    return Axis(start, step, sum(len(part.moments) for part in parts), first.calendar)
