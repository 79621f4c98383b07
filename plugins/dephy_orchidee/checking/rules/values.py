"""Rules that read every value."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

import dephy
from dephy import Finding
from dephy_orchidee.checking.survey import Survey, Tally, sampled_points
from dephy_orchidee.checking.weather import Weather
from dephy_orchidee.drivers.sun import Sun
from dephy_orchidee.model.clock import DAY, Axis
from dephy_orchidee.model.defects import counted
from dephy_orchidee.model.grid import Grid
from dephy_orchidee.model.series import Values
from dephy_orchidee.model.variables import ALMA, Quantity

_OFTEN_UNMEASURED = ("PSurf", "Qair", "Wind", "Wind_E", "Wind_N")


def out_of_bounds(quantity: Quantity, found: Survey) -> str:
    """Say how many values are impossible, and what the first is."""
    low, high = quantity.bounds
    return (
        f"{counted(found.impossible.count, 'value')} of {found.size:,} outside {low:g} to {high:g}"
        f" {quantity.units}; the first is {found.impossible.value:.6g}"
    )


def _at(seen: Weather, name: str, tally: Tally, message: str) -> Finding:
    return Finding(message, name, seen.place(name, tally.record, tally.point), tally.value)


@dephy.rule(
    "missing-values",
    "error",
    "Fill the gaps. `dephy orchidee convert --fill-gaps N` fills short ones.",
)
def missing(seen: Weather) -> Iterator[Finding]:
    """A land point has missing values, which the driver would pass to the model."""
    for name in seen.fields:
        if tally := seen.surveys[name].missing:
            yield _at(
                seen,
                name,
                tally,
                f"it has {counted(tally.count, 'value')} missing, and this is the first",
            )


@dephy.rule("bounds", "error", "Check the unit, the sign and the fill value.")
def bounds(seen: Weather) -> Iterator[Finding]:
    """Values are physically impossible."""
    for name in seen.fields:
        if (found := seen.surveys[name]).impossible:
            yield _at(seen, name, found.impossible, out_of_bounds(ALMA[name], found))


@dephy.rule("negative", "warning", "Run `dephy orchidee convert`, which sets them to 0.")
def negative(seen: Weather) -> Iterator[Finding]:
    """Values are slightly below zero, as a sensor's offset or packing leaves them."""
    for name in seen.fields:
        if tally := seen.surveys[name].negative:
            message = (
                f"it has {counted(tally.count, 'value')} below 0, and the first is"
                f" {tally.value:.3g}"
            )
            yield _at(seen, name, tally, message)


@dephy.rule(
    "supersaturated",
    "warning",
    "Check that Qair and Tair were measured at the same height and at the same times.",
)
def supersaturated(seen: Weather) -> Iterator[Finding]:
    """Over 1 % of the values have a relative humidity above 120 %."""
    found = seen.surveys.get("RH")
    if found is None or any(seen.surveys[n].mostly_impossible for n in ("Qair", "Tair", "PSurf")):
        return
    if (share := found.impossible.count / found.size) > 0.01:
        message = f"the relative humidity is above 120 % in {100 * share:.0f} % of the values"
        yield _at(seen, "Qair", found.impossible, message)


@dephy.rule(
    "frozen",
    "warning",
    "If a sensor was stuck, or a gap was filled with one value, replace those values.",
)
def frozen(seen: Weather) -> Iterator[Finding]:
    """A value stays exactly the same for over two days, and is no dry spell or polar night."""
    for name, field in seen.fields.items():
        if name not in ("Levels", "Levels_uv"):
            points = sampled_points(field.series.width)
            found = map(partial(_hold, seen, name), seen.surveys[name].sample.T, points)
            yield from islice(filter(None, found), 1)


def _hold(seen: Weather, name: str, values: Values, point: int) -> Finding | None:
    """Return the longest time for which a field is frozen at one point, if it is too long."""
    axis, quantity = seen.fields[name].axis, ALMA[name]
    if quantity.kind == "precipitation":  # packing makes a tiny number of 0
        values = np.where(values < quantity.slack, np.nan, values)
    elif name in ("Wind_E", "Wind_N"):  # a speed is often given as one, with 0 for the other
        values = np.where(values == 0, np.nan, values)
    elif name == "SWdown" and seen.grid is not None:
        values = np.where(_is_polar_night(axis, seen.grid, point), np.nan, values)
    starts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
    lengths = np.diff(np.r_[starts, len(values)])
    length, record = int(lengths.max()), int(starts[lengths.argmax()])
    days, value = length * axis.step / DAY, float(values[record])
    # What is not measured is often given one typical value, and pressure that of the altitude.
    is_stand_in = length == len(values) and value != 0 and name in _OFTEN_UNMEASURED
    if days <= 2 or length <= 4 or (is_stand_in and name == "PSurf"):
        return None
    message = f"it stays at {value:.6g} {quantity.units} for {days:.3g} days from this time on"
    place = seen.place(name, record, point)
    return Finding(message, name, place, value, "note" if is_stand_in else None)


def _is_polar_night(axis: Axis, grid: Grid, point: int) -> Values:
    """Return for each record whether the noon sun is under 10 degrees: a slope may hide it."""
    sun = Sun(grid.land_lat[[point]], grid.land_lon[[point]], axis.first, axis.calendar)
    noons = axis.stamps // DAY * DAY + DAY * (0.5 - grid.land_lon[point] / 360)
    return sun.cos_zenith(noons)[:, 0] < np.sin(np.radians(10))


RULES = (missing, bounds, negative, supersaturated, frozen)
