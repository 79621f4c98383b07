"""Why shortwave may be shifted from the sun: a time zone, or a wrong interval position."""

from dataclasses import dataclass

import numpy as np

from dephy_orchidee.clock import FRACTIONS, HOUR, Axis, Position

_NOISE = 600.0  # s: clouds, a tilted sensor or a hill on the horizon shift a real series this much
_ODD_ZONES = (-9.5, -3.5, 3.5, 4.5, 5.5, 5.75, 6.5, 9.5, 10.5)


@dataclass(frozen=True)
class Cause:
    """A reading of the stamps under which shortwave follows the sun."""

    zone: float
    """The hours by which the stamps are ahead of UTC."""
    position: Position

    def describe(self, axis: Axis) -> str:
        """Say what the stamps are, where that is not what the axis says."""
        parts = [f"are local time, UTC{self.zone:+g}"] * bool(self.zone)
        if self.position != axis.position:
            parts.append(f"mark the {self.position} of their intervals, not the {axis.position}")
        return f"the stamps {', and '.join(parts)}"

    def options(self, applied: float = 0.0) -> str:
        """Return the options of `convert` that mend it, after an offset already applied."""
        offset = f"--utc-offset {self.zone + applied:g} " * bool(self.zone or applied)
        return f"{offset}--position {self.position}"


def tolerance(step: float) -> float:
    """Return the largest shift that is not evidence of a fault."""
    return max(_NOISE, step / 4)


def causes(shift: float, axis: Axis, lon: float | None) -> list[Cause]:
    """Return the readings that explain a shift, the likeliest first.

    `lon` is a site's longitude. A grid has none, and no one time zone is likely for it.
    """
    zones = [0.0]
    if lon is not None:
        solar = ((lon + 180) % 360 - 180) / 15
        zones += [z for z in (*range(-12, 15), *_ODD_ZONES) if z and -1.6 < z - solar < 3.1]
    scored = []
    for zone in zones:
        for position, fraction in FRACTIONS.items():
            expected = zone * HOUR + (fraction - FRACTIONS[axis.position]) * axis.step
            miss = abs((shift - expected + 12 * HOUR) % (24 * HOUR) - 12 * HOUR)
            if expected and miss <= tolerance(axis.step):
                doubt = (
                    600 * bool(zone) + 450 * (zone in _ODD_ZONES) + 60 * (position != axis.position)
                )
                scored.append((miss + doubt, Cause(float(zone), position)))
    return [cause for _, cause in sorted(scored, key=lambda pair: pair[0])]


def follows_longitude(shifts: dict[int, float], lons: np.ndarray, factor: float) -> bool:
    """Return whether each point's shift is `factor` times its solar time's lead on UTC."""
    lead = factor * ((lons[list(shifts)] + 180) % 360 - 180) / 15 * HOUR
    miss = (np.array(list(shifts.values())) - lead + 12 * HOUR) % (24 * HOUR) - 12 * HOUR
    return bool(np.median(np.abs(miss)) < HOUR < np.median(np.abs(lead)))
