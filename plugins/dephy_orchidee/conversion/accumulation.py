"""Decide, for each flux, over what time its values were summed, and make them means per record.

The user's word comes first. Longwave is then held against a black body, and the other fluxes are
judged by their own values, with their attributes and the other fluxes as witnesses.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dephy_orchidee.checking.accumulation import (
    GAUGE_CHANGES,
    LAST_HOUR,
    PER_RECORD,
    RUNNING,
    Accumulation,
    Belief,
    Totals,
    daily_from,
)
from dephy_orchidee.conversion import ecmwf, gauge
from dephy_orchidee.model import units
from dephy_orchidee.model.clock import DAY, HOUR, duration
from dephy_orchidee.model.defects import DefectError, tell
from dephy_orchidee.model.forcing import Field
from dephy_orchidee.model.series import Series, Values, combined, spread_points
from dephy_orchidee.model.variables import QUANTITIES
from dephy_orchidee.reading.files import attribute
from dephy_orchidee.reading.reader import Part

_USUAL_LONGWAVE = (0.45, 1.5)  # of a black body at the air's temperature
_STEFAN_BOLTZMANN = 5.670e-8  # W/m2/K4
_BRIGHTEST_HOUR = 1300.0  # W/m2
_MOST_POINTS = 50
_MOST_VALUES = 4_000_000  # read from a grid to judge it; sites are read whole
_SAYS_ACCUMULATED = re.compile(r"cumul|running|\bsince\b|_cum\b|\bcum_", re.IGNORECASE)


def is_amount(part: Part, name: str) -> bool:
    """Return whether a flux is given as a total, such as J/m2 or mm."""
    found = units.scaling(part.units, QUANTITIES[name])
    return found is not None and found.is_amount


def _sample(field: Field) -> Values:
    """Return all of a few sites, or the first days at points across a grid."""
    series = field.series
    if series.width <= _MOST_POINTS:
        return series.read(0, series.count)
    count = max(round(3 * DAY / field.axis.step), _MOST_VALUES // series.width)
    return series.at(spread_points(series.width, _MOST_POINTS)).read(0, min(count, series.count))


def _differences(series: Series, pattern: Accumulation, is_water: bool) -> Series:
    """Return what each record adds to a total. The first is unknown, unless it opens the total."""

    def read(start: int, stop: int, reach: int = 1) -> Values:
        first = max(start - reach, 0)
        totals = series.read(first, stop)
        before = np.concatenate([np.where(totals[:1] == 0, totals[:1], np.nan), totals[:-1]])
        if pattern.period:
            before[(np.arange(first, stop) - pattern.opening) % pattern.period == 0] = 0
        else:
            before[totals < before / 2] = 0  # the count began anew
        if is_water and np.isnan(totals).any():  # what fell during a gap is in the next total
            if reach < pattern.period:
                return read(start, stop, pattern.period)
            rows = np.where(np.isnan(before), 0, np.arange(len(before))[:, None])
            before = np.take_along_axis(before, np.maximum.accumulate(rows), 0)
        return (totals - before)[start - first :]

    return replace(series, read=read)


def _through_gauge(field: Field, levels: Values) -> Series:
    """Return the precipitation of some sites, from the levels of their gauges over the step."""
    step, per_day = field.axis.step, max(1, round(DAY / field.axis.step))
    amounts = [gauge.precipitation(level.astype(float) * step, per_day) for level in levels.T]
    rates = (np.column_stack(amounts) / step).astype(field.series.dtype)
    return replace(field.series, read=lambda start, stop: rates[start:stop])


def _is_noisy_gauge(name: str, field: Field) -> bool:
    """Return whether many amounts are a little below 0, and not as a code for traces or gaps."""
    if QUANTITIES[name].kind != "precipitation" or field.series.width > _MOST_POINTS:
        return False
    millimetres = _sample(field) * field.axis.step
    negative = millimetres[millimetres < -0.005]
    are_many = len(negative) >= max(0.05 * millimetres.size, 5)
    are_balanced = (millimetres > 0).sum() > len(negative) / 2
    return bool(are_many and are_balanced and np.ptp(negative) > 0 and np.median(negative) > -0.5)


def _of_longwave(field: Field, part: Part, temperature: Field) -> Accumulation:
    """Return the pattern under which longwave is near that of a black body, as it always is."""
    rates, axis = _sample(field), field.axis
    black_body = _STEFAN_BOLTZMANN * _sample(temperature).astype(float) ** 4
    count = min(len(rates), len(black_body))

    def is_usual(flux: Values, percent: float = 10) -> bool:
        ratios = (flux[:count] / black_body[:count]).ravel()
        ratios = ratios[np.isfinite(ratios)]
        low, high = np.percentile(ratios, [percent, 100 - percent]) if ratios.size else (1, 1)
        return bool(_USUAL_LONGWAVE[0] < low and high < _USUAL_LONGWAVE[1])

    is_total = is_amount(part, "LWdown")
    # One hour's sum over two hours can pass for a cold sky, but twice a true flux cannot.
    if is_total and axis.step > HOUR and is_usual(rates * axis.step / HOUR):
        if np.nanmean(rates[:count] / black_body[:count]) < 0.55:
            return LAST_HOUR
    if is_usual(rates):
        return PER_RECORD
    totals = Totals(rates, axis, is_water=False)
    sample = replace(field.series, read=lambda start, stop: rates[start:stop])
    for pattern in (totals.restarts(), daily_from(0, axis), RUNNING):
        if pattern and totals.allow(pattern):
            if is_usual(_differences(sample, pattern, is_water=False).read(0, count), percent=1):
                return pattern
    if not is_total:
        return PER_RECORD  # the bounds say what is wrong with it
    message = (
        "dephy cannot tell over which time its values are summed. It is not its step of"
        f" {duration(axis.step)}, or an hour,"
    )
    message += " or the time since an hour of the day that is among its time stamps"
    remedy = f"Check its unit, {part.units}. For ERA5 and ERA5-Land, download every hour."
    raise DefectError(part.file.path, "units", message, remedy, part.variable.name)


def _of_other_flux(
    name: str, field: Field, part: Part, others: Mapping[str, Accumulation]
) -> Accumulation:
    """Return the pattern of shortwave or precipitation. `others` are those of earlier amounts."""
    rates, axis, is_total = _sample(field), field.axis, is_amount(part, name)
    totals = Totals(rates, axis, is_water=QUANTITIES[name].kind == "precipitation")
    pattern, belief = totals.recognise()
    texts = [attribute(part.variable, key) for key in ("long_name", "comment", "description")]
    if belief and _SAYS_ACCUMULATED.search(" ".join([part.variable.name, *texts])):
        belief = Belief.CERTAIN
    elif pattern == RUNNING and not is_total:
        belief = min(belief, Belief.LIKELY)  # its unit says that it is a rate
    # What holds for the file's other sums holds for this one, unless its own values show otherwise.
    for other in others.values() if is_total else ():
        if other.kind in ("restarting", "running") and totals.allow(other):
            # In a dry week, ERA5-Land's few restarts look like the emptyings of a gauge.
            has_restarted = totals.falls.size and ecmwf.is_as_delivered(part.variable, part.units)
            if belief < Belief.CERTAIN or pattern.period or other == RUNNING or has_restarted:
                return other
    if belief == Belief.CERTAIN:
        return pattern
    if belief == Belief.LIKELY or (belief and is_total and "LWdown" not in others):
        how = "running" if pattern == RUNNING else "HH:MM, with the time of the restart"
        tell(
            f"{part.file.path}: {part.variable.name} is taken as given for each record, but could"
            f" be {pattern.describe(axis)}. If it is, give --accumulation {name}={how}."
        )
    is_one_hour = is_total and _is_one_hour(name, part, rates, axis.step, others)
    return LAST_HOUR if is_one_hour else PER_RECORD


def _is_one_hour(
    name: str, part: Part, rates: Values, step: float, others: Mapping[str, Accumulation]
) -> bool:
    """Return whether amounts at steps of over an hour are those of the last hour alone.

    ERA5's sums stay hourly when times are left out, but its users also add them up.
    """
    if step <= HOUR or "sum" in attribute(part.variable, "cell_methods"):
        return False
    if others:
        return LAST_HOUR in others.values()
    if ecmwf.is_as_delivered(part.variable, part.units):
        return bool(np.nanmax(rates, initial=0) * step / HOUR < _BRIGHTEST_HOUR)
    if part.variable.name.lower() in ecmwf.UNITS:
        tell(
            f"{part.file.path}: {part.variable.name} is taken as a sum over {duration(step)}. If it"
            f" is ERA5's sum over one hour, give --accumulation {name}=last-hour."
        )
    return False


def _stated(word: str, field: Field, part: Part) -> Accumulation:
    """Return the pattern that the user names. A time of day is on the input's clock."""
    for pattern in (PER_RECORD, LAST_HOUR, RUNNING):
        if word == pattern.kind:
            return pattern
    hours, minutes = map(int, word.split(":"))
    if daily := daily_from(HOUR * hours + 60 * minutes - part.ahead, field.axis):
        return daily
    message, remedy = (
        f"it restarts at {word}, but it has no record at that time",
        "Give a record for that time.",
    )
    raise DefectError(part.file.path, "time-axis", message, remedy, part.variable.name)


def judge(
    name: str,
    field: Field,
    part: Part,
    stated: str | None,
    temperature: Field,
    others: Mapping[str, Accumulation],
) -> Accumulation:
    """Return over what time the values of a flux were summed."""
    if stated:
        return _stated(stated, field, part)
    if name == "LWdown":
        pattern = _of_longwave(field, part, temperature)
    else:
        pattern = _of_other_flux(name, field, part, others)
    if pattern.period and ecmwf.is_as_delivered(part.variable, part.units):
        if not part.ahead and daily_from(0, field.axis) is None:
            message = "it is accumulated from 00 UTC, but it has no record at that time"
            raise DefectError(
                part.file.path, "units", message, "Download every hour.", part.variable.name
            )
    if pattern == PER_RECORD and _is_noisy_gauge(name, field):
        return GAUGE_CHANGES
    return pattern


def per_record(name: str, field: Field, pattern: Accumulation, is_total: bool) -> tuple[Field, str]:
    """Return a flux as the mean over each record's interval, and a note on what was done."""
    series, axis = field.series, field.axis
    is_water = QUANTITIES[name].kind == "precipitation"
    if pattern == LAST_HOUR:
        factor = axis.step / HOUR if is_total else 1.0
        note = (
            "it is taken as a sum over the hour before each time stamp, as in ERA5. That hour"
            f" stands for all {duration(axis.step)}, so the totals are estimates. It is better to"
            " download every hour"
        )
        return replace(field, series=combined(lambda values: values * factor, series)), note
    if pattern == PER_RECORD:
        return field, ""
    if pattern == GAUGE_CHANGES:
        rates = _sample(field).astype(float)
        # To set only the negative half of the noise to 0 would make rain of the other half.
        levels = np.nancumsum(rates, axis=0) + 0 * rates
        # The level is raised to 1 m, so that no fall of it looks like an emptying.
        series = _through_gauge(field, levels - np.nanmin(levels) + 1000 / axis.step)
        note = (
            "it is often negative, as the changes of a weighing gauge are, so the noise is"
            " filtered out"
        )
        return replace(field, series=series), note
    if pattern == RUNNING and is_water and series.width <= _MOST_POINTS:
        series = _through_gauge(field, _sample(field))
    else:
        series = _differences(series, pattern, is_water)
    return replace(
        field, series=series
    ), f"it is {pattern.describe(axis)}, and is turned into a mean over each interval"
