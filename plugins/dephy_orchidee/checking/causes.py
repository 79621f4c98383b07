"""Why shortwave may be shifted from the sun: a time zone, or a wrong interval position."""

from dataclasses import dataclass

import numpy as np

from dephy.toolkit import Array
from dephy_orchidee.model.clock import FRACTIONS, HOUR, Axis, Position

_NOISE = 600.0  # s: clouds, a tilted sensor or a hill on the horizon shift a real series this much
_ODD_ZONES = (-9.5, -3.5, 3.5, 4.5, 5.5, 5.75, 6.5, 9.5, 10.5)


@dataclass(frozen=True)
class Cause:
    """A reading of the stamps under which shortwave follows the sun."""

    zone: float
    """The hours by which the stamps are ahead of UTC."""
    position: Position

    def describe(self, axis: Axis, applied: float = 0.0) -> str:
        """Say what the stamps are, where that is not what the axis says."""
        parts = []
        if self.zone != applied:
            parts.append(f"are local time, UTC{self.zone:+g}" if self.zone else "are UTC")
        if self.position != axis.position:
            parts.append(f"mark the {self.position} of their intervals, not the {axis.position}")
        return f"the time stamps {', and '.join(parts)}"

    def options(self, applied: float = 0.0) -> str:
        """Return the options of `convert` that mend it. `applied` is an earlier UTC offset."""
        offset = f"--utc-offset {self.zone:g} " if self.zone or applied else ""
        return f"{offset}--position {self.position}"


def tolerance(step: float) -> float:
    """Return the largest shift that is not evidence of a fault."""
    return max(_NOISE, step / 4)


def _zones(lon: float | None) -> list[float]:
    """Return the offsets from UTC that a clock at this longitude may have."""
    if lon is None:
        return [0.0]
    # Civil time runs from 1.6 h behind the mean solar time to 3.1 h ahead of it (western China).
    solar = ((lon + 180) % 360 - 180) / 15
    whole = [float(zone) for zone in range(-12, 15) if -1.6 < zone - solar < 3.1]
    return sorted({0.0, *whole, *(zone for zone in _ODD_ZONES if abs(zone - solar) < 1.2)})


def causes(shift: float, axis: Axis, lon: float | None, applied: float = 0.0) -> list[Cause]:
    """Return the readings that explain a shift, the likeliest first.

    `lon` is a site's longitude; a wide grid has none, and no time zone is likely for it.
    `applied` is the hours that have been taken off the stamps already.
    """
    doubts = {}  # the misfit in seconds, plus a penalty for each thing that has to be wrong
    for zone in _zones(lon):
        for position, fraction in FRACTIONS.items():
            moved = fraction - FRACTIONS[axis.position]
            expected = (zone - applied) * HOUR + moved * axis.step
            miss = abs((shift - expected + 12 * HOUR) % (24 * HOUR) - 12 * HOUR)
            if expected and miss <= tolerance(axis.step):
                if zone != applied:
                    miss += 600
                if zone in _ODD_ZONES:
                    miss += 200
                if moved:  # centred stamps are often so only by default; the others were declared
                    miss += 60 if axis.position == "centre" else 300
                doubts[Cause(zone, position)] = miss
    return sorted(doubts, key=doubts.__getitem__)


def follows_longitude(shifts: dict[int, float], lons: Array, factor: float) -> bool:
    """Return whether each point's shift is `factor` times its solar time's lead on UTC."""
    lead = factor * ((lons[list(shifts)] + 180) % 360 - 180) / 15 * HOUR
    miss = (np.array(list(shifts.values())) - lead + 12 * HOUR) % (24 * HOUR) - 12 * HOUR
    return bool(np.median(np.abs(miss)) < HOUR < np.median(np.abs(lead)))
