"""Rules that hold the shortwave radiation against the sun."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import dephy
from dephy import Finding
from dephy_orchidee.checking.causes import causes, follows_longitude, tolerance
from dephy_orchidee.checking.daylight import NIGHT_LIMIT, Daylight, Shift
from dephy_orchidee.checking.weather import Weather
from dephy_orchidee.model.clock import DAY, HOUR, as_date, duration
from dephy_orchidee.model.defects import counted

_ONE_ZONE = 15.0  # degrees of longitude within which a forcing may be in one local time
_SLIGHT = HOUR / 3  # a smaller shift is only a warning
_SHORT, _WEATHER = 3 * DAY, 1.25 * HOUR  # on real records this short, clouds shift this much
_STEADY_WINDOWS = 3  # of ten days each


def _after_or_before(seconds: float) -> str:
    return f"{duration(seconds)} {'after' if seconds > 0 else 'before'}"


def _cause_across_grid(daylight: Daylight, shift: Shift) -> str:
    """Return the cause of a shift that differs across a grid, if it does."""
    lons, shifts = daylight.grid.land_lon, shift.by_point
    if np.ptp((lons[list(shifts)] - lons[0] + 180) % 360) > 2 * _ONE_ZONE:
        if follows_longitude(shifts, lons, 1):
            return "each point is in its own local time"
        apart = (np.array(list(shifts.values())) - shift.overall + DAY / 2) % DAY - DAY / 2
        if np.median(np.abs(apart)) > max(HOUR, daylight.axis.step / 2):
            return "the longitudes or the gather index do not match the data"
    return ""


def explain_shift(daylight: Daylight, shift: Shift, applied: float = 0.0) -> Finding | None:
    """Return what a shift means, with the code of its rule. `applied` is an earlier UTC offset."""
    axis, lons, seconds = daylight.axis, daylight.grid.land_lon, shift.overall
    if reason := _cause_across_grid(daylight, shift):
        point = max(shift.by_point, key=lambda each: abs(shift.by_point[each]))
        message = (
            f"it comes {_after_or_before(shift.by_point[point])} the sun here, and differently"
        )
        message += f" elsewhere; probably {reason}"
        place, hours = daylight.grid.place(point), shift.by_point[point] / HOUR
        return Finding(message, "SWdown", place, hours, code="time-shift")
    if abs(seconds) <= tolerance(axis.step):
        return None
    local = np.ptp((lons - lons[0] + 180) % 360) < _ONE_ZONE
    likely = causes(seconds, axis, float(lons[0]) if local else None, applied)
    message = f"it comes {_after_or_before(seconds)} the sun ({seconds / HOUR:+.2f} h)"
    finding = Finding(message, "SWdown", value=seconds / HOUR, code="time-shift")
    is_short = axis.count * axis.step < _SHORT
    if abs(seconds) <= (_WEATHER if is_short else _SLIGHT):
        finding = replace(finding, severity="warning")
        if is_short:
            message += ", which clouds can cause in so few days"
    if not likely:
        if local and follows_longitude(shift.by_point, lons, 2):
            message += "; probably the longitude has the wrong sign"
        elif abs(seconds) > _SLIGHT:
            message += (
                "; the time stamps are not UTC, the records are displaced, or the longitude is"
                " wrong"
            )
        offset = round(2 * (seconds / HOUR + applied)) / 2
        remedy = f"If the clock is at fault, run `dephy orchidee convert --utc-offset {offset:g}`."
        return replace(finding, message=message, remedy=remedy if offset != applied else "")
    message += f"; probably {likely[0].describe(axis, applied)}"
    remedy = f"Run `dephy orchidee convert {likely[0].options(applied)}` on the original file."
    if len(likely) > 1:
        remedy += (
            f" The sun also fits {likely[1].options(applied)}, so ask those who made the data."
        )
    code = "time-shift" if likely[0].zone != applied else "interval-position"
    return replace(finding, message=message, remedy=remedy, code=code)


def _shift_findings(seen: Weather, code: str) -> Iterator[Finding]:
    finding = explain_shift(seen.daylight, seen.shift) if seen.daylight and seen.shift else None
    if finding and finding.code == code:
        yield finding


@dephy.rule(
    "time-shift",
    "error",
    "Check the time zone of the time stamps, and the latitude and the longitude.",
)
def time_shift(seen: Weather) -> Iterator[Finding]:
    """`SWdown` is shifted from the sun: local time, displaced records or a wrong longitude."""
    return _shift_findings(seen, "time-shift")


@dephy.rule("interval-position", "error", "Correct cell_methods.")
def interval_position(seen: Weather) -> Iterator[Finding]:
    """`SWdown` is shifted as if its stamps stood elsewhere in their intervals."""
    return _shift_findings(seen, "interval-position")


@dephy.rule("clock-change", "warning", "Put all the records in one time zone, without summer time.")
def clock_change(seen: Weather) -> Iterator[Finding]:
    """The shift is different for a month or more, as under summer time."""
    if not (seen.daylight and seen.shift) or len(seen.shift.by_date) < 2 * _STEADY_WINDOWS:
        return
    axis, records = seen.daylight.axis, list(seen.shift.by_date)
    shifts = np.unwrap(list(seen.shift.by_date.values()), period=DAY)
    runs = np.lib.stride_tricks.sliding_window_view(shifts, _STEADY_WINDOWS)
    late, early = int(runs.min(axis=1).argmax()), int(runs.max(axis=1).argmin())
    if runs[late].min() - runs[early].max() >= max(0.75 * HOUR, axis.step / 2):
        change = np.median(runs[late]) - np.median(runs[early])
        months = [
            as_date(axis.first + records[run + 1] * axis.step, axis.calendar).isoformat()[:7]
            for run in (late, early)
        ]
        message = f"it comes about {duration(change)} later in {months[0]} than in {months[1]}"
        yield Finding(message, "SWdown", value=change / HOUR)


@dephy.rule(
    "night-shortwave",
    "error",
    "Correct the data. ORCHIDEE's driver silently drops the energy that comes at night.",
)
def night_shortwave(seen: Weather) -> Iterator[Finding]:
    """`SWdown` is over 10 W/m2 at night, any shift allowed for. If seldom, it is a warning."""
    if seen.daylight is None or (seen.shift and _cause_across_grid(seen.daylight, seen.shift)):
        return
    if glow := seen.daylight.glow(seen.shift.overall if seen.shift else 0.0):
        message = (
            f"it is above {NIGHT_LIMIT:g} W/m2 at night in {counted(glow.count, 'value')}"
            f" ({100 * glow.share:.3g} % of those examined), typically {glow.typical:.0f} W/m2"
        )
        place = seen.place("SWdown", glow.record, glow.point)
        is_usual = glow.share > 0.25
        yield Finding(message, "SWdown", place, glow.typical, None if is_usual else "warning")


@dephy.rule(
    "excess-shortwave",
    "warning",
    "Check the unit. A photon flux in umol/m2/s is about twice as large as the flux in W/m2.",
)
def excess_shortwave(seen: Weather) -> Iterator[Finding]:
    """`SWdown` is often more than reaches the top of the atmosphere, any shift allowed for."""
    if seen.daylight is None or (seen.shift and _cause_across_grid(seen.daylight, seen.shift)):
        return
    excess = seen.daylight.excess(seen.shift.overall if seen.shift else 0.0)
    # Light that clouds reflect can pass the top of the atmosphere's, but only for minutes.
    if excess and excess.share > (0.01 if seen.daylight.axis.step >= HOUR / 2 else 0.05):
        message = (
            "it is more than reaches the top of the atmosphere in"
            f" {counted(excess.count, 'value')} ({100 * excess.share:.3g} % of the values by day)."
            f" These are typically {excess.typical:.0f} W/m2"
        )
        yield Finding(
            message, "SWdown", seen.place("SWdown", excess.record, excess.point), excess.typical
        )


RULES = (time_shift, interval_position, clock_change, night_shortwave, excess_shortwave)
