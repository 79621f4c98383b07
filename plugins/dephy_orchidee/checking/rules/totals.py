"""Rules on the totals of water and energy. Their limits leave deserts and monsoons alone."""

from collections.abc import Iterator

import numpy as np

import dephy
from dephy import Finding
from dephy_orchidee.checking.accumulation import Belief, Totals
from dephy_orchidee.checking.weather import Weather, relative_humidity
from dephy_orchidee.model.clock import DAY, HOUR, YEAR_DAYS, Axis
from dephy_orchidee.model.series import Values

_WATER = ("Rainf", "Snowf")
_DESERT = 2.0  # mm a year, which is 2000 mm in metres taken for mm
_HUMID = 60.0  # %


def _figure(value: float) -> str:
    """Return such as 0.005, 18.2 or 1,629."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _total(mean: float, axis: Axis, unit: str) -> str:
    """Say what a mean of so many `unit` a second adds up to, and would in a year."""
    seconds = axis.count * axis.step
    yearly = mean * YEAR_DAYS[axis.calendar] * DAY
    days = "1 day" if seconds == DAY else f"{_figure(seconds / DAY)} days"
    return f"{_figure(mean * seconds)} {unit} in {days}, or {_figure(yearly)} {unit} a year"


def _mean_precipitation(seen: Weather) -> float:
    return sum(seen.surveys[name].mean for name in _WATER)


def summary(seen: Weather) -> list[str]:
    """Return a line on the total of precipitation, and one on that of shortwave."""
    water = _total(_mean_precipitation(seen), seen.fields["Rainf"].axis, "mm")
    mean, field = seen.surveys["SWdown"].mean, seen.fields["SWdown"]
    light = f"{_total(mean / 1e6, field.axis, 'MJ/m2')}; the mean is {_figure(mean)} W/m2"
    where = f", mean of {field.series.width:,} points" if field.series.width > 1 else ""
    return [f"precipitation{where}: {water}", f"shortwave{where}: {light}"]


def _precipitation_sample(seen: Weather) -> Values | None:
    """Return rain and snow together at a few points, if they can be added."""
    if not all(name in seen.fields for name in _WATER):
        return None
    rain, snow = (seen.surveys[name].sample for name in _WATER)
    return rain + snow if rain.shape == snow.shape else None


@dephy.rule(
    "accumulated",
    "warning",
    "Convert the original file again, and say with --accumulation how its values are summed.",
)
def accumulated(seen: Weather) -> Iterator[Finding]:
    """Precipitation looks like a running total, or like one that restarts by the clock."""
    if (sample := _precipitation_sample(seen)) is not None:
        axis = seen.fields["Rainf"].axis
        pattern, belief = Totals(sample, axis, is_water=True).recognise()
        if belief >= Belief.LIKELY:
            total = _total(_mean_precipitation(seen), axis, "mm")
            message = f"their sum seems to be {pattern.describe(axis)}. The model gets {total}"
            yield Finding(message, "Rainf, Snowf")


def _is_humid(seen: Weather) -> bool:
    if not all(name in seen.fields for name in ("Qair", "Tair", "PSurf")):
        return False
    means = (np.array(seen.surveys[name].mean) for name in ("Qair", "Tair", "PSurf"))
    return bool(relative_humidity(*means) > _HUMID)


@dephy.rule(
    "precipitation-total",
    "warning",
    "Check the unit, and whether the values are rates, amounts or running totals.",
)
def precipitation_total(seen: Weather) -> Iterator[Finding]:
    """The total is over a third of the world record, or is a desert's in humid air."""
    if (sample := _precipitation_sample(seen)) is None:
        return
    axis, mean = seen.fields["Rainf"].axis, _mean_precipitation(seen)
    seconds, total = axis.count * axis.step, _total(mean, axis, "mm")
    # The greatest falls observed lie near 422 D^0.475 mm in D hours (Jennings 1950).
    if mean * seconds > 422 * (seconds / HOUR) ** 0.475 / 3:
        yield Finding(
            f"together they give {total}, which is hardly ever seen",
            "Rainf, Snowf",
            value=mean * seconds,
        )
    elif 0 <= mean * 365 * DAY < _DESERT and _is_humid(seen):
        # A dry spell has nothing, or a few traces. A wrong unit makes traces of hours of rain.
        wet_hours = (sample > 0).sum(axis=0).max() * axis.step / HOUR
        only_traces = wet_hours >= 6 and np.nanmax(sample) * HOUR < 0.01
        if only_traces or seconds >= 180 * DAY:
            yield Finding(
                f"together they give only {total}, though the air is humid",
                "Rainf, Snowf",
                value=mean * seconds,
            )


@dephy.rule(
    "shortwave-total", "warning", "Check the unit, and the time over which each value was summed."
)
def shortwave_total(seen: Weather) -> Iterator[Finding]:
    """The share of the top of the atmosphere's shortwave that arrives is one that no sky gives."""
    if seen.daylight is None:
        return
    axis, (ground, top) = seen.daylight.axis, seen.daylight.means()
    days = axis.count * axis.step / DAY
    if days < 1 or top < 50:  # too little sun to tell
        return
    # The dullest day lets about 3 % through, the dullest month 15 % and the dullest year 30 %.
    least = np.interp(days, [1, 30, 365], [0.015, 0.1, 0.22])
    if not least <= ground / top <= 0.92:
        total = _total(seen.surveys["SWdown"].mean / 1e6, axis, "MJ/m2")
        percent = _figure(100 * ground / top)
        message = (
            f"it gives {total}, which is {percent} % of what reaches the top of the atmosphere"
        )
        yield Finding(message, "SWdown", value=ground / top)


RULES = (accumulated, precipitation_total, shortwave_total)
