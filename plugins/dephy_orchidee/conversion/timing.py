"""Decide where the stamps stand in their intervals.

The user's word comes first, then the file's, then its layout's convention, then the sun.
A stream that is stamped otherwise than the shortwave is taken to have the same intervals.
"""

from collections.abc import Mapping
from dataclasses import replace

import dephy
from dephy_orchidee.checking.accumulation import LAST_HOUR
from dephy_orchidee.checking.causes import tolerance
from dephy_orchidee.checking.daylight import Daylight
from dephy_orchidee.conversion.accumulation import is_amount
from dephy_orchidee.conversion.ecmwf import MEAN_SHORTWAVE
from dephy_orchidee.conversion.sources import Sources
from dephy_orchidee.model.clock import FRACTIONS, HOUR, Axis, Position, duration
from dephy_orchidee.model.defects import tell
from dephy_orchidee.model.forcing import Field
from dephy_orchidee.model.variables import ALMA
from dephy_orchidee.reading.files import File
from dephy_orchidee.reading.reader import Part

_SHORTEST_TELLING_STEP = 1800  # s: the sun cannot tell apart the ends of a shorter one


def _is_fluxnet(file: File) -> bool:
    return any("Fluxnet_name" in each.attrs for each in file.variables.values())


def _is_tower(file: File) -> bool:
    """Return whether every variable is a mean over the interval, as a tower's logger makes it."""
    return _is_fluxnet(file) or "measurement_height_above_ground" in file.variables


def _part(sources: Sources, name: str) -> Part:
    """Return the variable of the files whose stamps a field has."""
    names = (name, *ALMA[name].made_from, "Tair")
    return next(sources.used[each].part for each in names if each in sources.used)


def _by_the_sun(sources: Sources, shortwave: Field, file: File) -> Position:
    shift, step = Daylight(shortwave, sources.grid).shift(), shortwave.axis.step
    position: Position = "centre"
    reason = "as ORCHIDEE's driver would do"
    if shift is not None and step >= _SHORTEST_TELLING_STEP:
        misses = {p: abs(shift.overall - (f - 0.5) * step) for p, f in FRACTIONS.items()}
        if _is_tower(file):
            del misses["centre"]  # a logger stamps one end
        best = min(misses, key=lambda each: (misses[each], each != "centre"))
        if misses[best] <= tolerance(step):
            position, reason = best, "because that fits the sun"
    tell(
        f"{file.path} does not say where its time stamps stand in their intervals. They are taken"
        f" for the {position}, {reason}. If that is wrong, give --position."
    )
    return position


def _flux_position(sources: Sources, shortwave: Field) -> Position:
    part = _part(sources, "SWdown")
    if known := sources.options.position or part.timing.position:
        return known
    if _is_fluxnet(part.file):
        return "start"
    if part.variable.name.lower() in ("ssrd", *MEAN_SHORTWAVE):
        return "end"
    return _by_the_sun(sources, shortwave, part.file)


def _are_single_hours(sources: Sources, shortwave: Field) -> bool:
    """Return whether ERA5's mean rates cover only the hour before each of their sparser stamps."""
    part, step = _part(sources, "SWdown"), shortwave.axis.step
    if step <= HOUR or part.variable.name.lower() not in MEAN_SHORTWAVE or part.timing.position:
        return False
    # The stamps are half an hour late then, and half a step late if the user has averaged hours.
    shift = Daylight(shortwave, sources.grid).shift()
    return shift is None or shift.overall < (HOUR + step) / 4


def _beside(axis: Axis, shortwave: Axis) -> Position | None:
    """Return the position under which other stamps have the intervals of the shortwave."""
    fitting = [
        p for p in FRACTIONS if (replace(axis, position=p).begin - shortwave.begin) % axis.step == 0
    ]
    return min(
        fitting, key=lambda p: abs(replace(axis, position=p).begin - shortwave.begin), default=None
    )


def _is_mean(name: str, part: Part, scalars: str | None) -> bool:
    if ALMA[name].is_flux or scalars:
        return ALMA[name].is_flux or scalars == "mean"
    if part.timing.is_mean is None:
        return _is_tower(part.file)
    return part.timing.is_mean or part.timing.position != "centre"


def _own_position(sources: Sources, name: str) -> Position | None:
    """Return the position of a mean by its own file, whatever that of the other fields."""
    part, is_water = _part(sources, name), ALMA[name].kind == "precipitation"
    if sources.options.position or (sources.options.scalars and not ALMA[name].is_flux):
        return None
    if is_water and part.timing.is_mean is False and is_amount(part, name):
        return "end"  # a gauge that is read at the stamp
    if is_water and "DIR_SWdown" in sources.used:
        return part.timing.position or "end"  # SURFEX lets a record fall in the step before it
    return part.timing.position


def positioned(sources: Sources, fields: Mapping[str, Field]) -> dict[str, Field]:
    """Return the fields, each with its position and with whether it is a mean."""
    shortwave = fields["SWdown"]
    usual = replace(shortwave.axis, position=_flux_position(sources, shortwave))
    are_single_hours = _are_single_hours(sources, shortwave)
    single_hours = [each.part for each in sources.used.values() if each.accumulation == LAST_HOUR]
    result, notes = {}, {}
    for name, field in fields.items():
        part, axis = _part(sources, name), field.axis
        is_mean = _is_mean(name, part, sources.options.scalars)
        is_one_hour = part in single_hours or (are_single_hours and not is_amount(part, name))
        if not is_mean:
            axis = replace(axis, position="centre")
        elif is_one_hour and ALMA[name].kind == "radiation" and not sources.options.position:
            axis = replace(axis, first=axis.first - HOUR / 2, position="centre")
            notes[part.file.path] = "its radiation is centred on the hour before each time stamp"
        elif own := _own_position(sources, name):
            axis = replace(axis, position=own)
        else:
            position = _beside(axis, usual) or usual.position
            if axis.first != usual.first:
                side = "after" if axis.first > usual.first else "before"
                notes[part.file.path] = (
                    f"its time stamps come {duration(axis.first - usual.first)} {side} those of"
                    f" the shortwave, and are taken for the {position} of their intervals"
                )
            axis = replace(axis, position=position)
        result[name] = replace(field, axis=axis, is_mean=is_mean)
    for path, note in notes.items():
        tell(f"{path}: {note}")
    if result["Rainf"].axis != result["Snowf"].axis:
        raise dephy.DephyError(
            f"{result['Snowf'].source(0)}: ORCHIDEE's driver needs Rainf and Snowf on one time"
            " axis, with the same position in their intervals. If only their cell_methods differ,"
            " give --position."
        )
    return result
