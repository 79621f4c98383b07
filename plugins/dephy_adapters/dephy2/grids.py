"""The times and levels on which a reader can take a case."""

import heapq
import math
from collections.abc import Iterator

import numpy as np

from dephy import Driver, Support, physics
from dephy.physics import is_steady
from dephy.toolkit import Array

_MOST_RECORDS = 2000
_NEGLIGIBLE = 1e-3  # of a variable's range


def stepped(step: float, duration: float) -> Array:
    """Return even times from 0 that reach `duration`."""
    return step * np.arange(math.ceil(duration / step - 1e-9) + 1.0)


def even_times(driver: Driver) -> Array:
    """Return the driver's times if they are even, or else even ones that lose little."""
    steps, duration = np.diff(driver.times), driver.metadata.duration
    usual = stepped(max(round(float(np.median(steps))), 1), duration)
    if np.allclose(steps, steps[0], rtol=1e-9):
        return driver.times
    if len(usual) <= _MOST_RECORDS and _lost(driver, usual)[0] <= _NEGLIGIBLE:
        return usual
    common = math.gcd(*(round(time) for time in driver.times))
    most = max(_MOST_RECORDS, len(driver.times))
    return stepped(
        common if duration / common < most else 60 * math.ceil(duration / most / 60), duration
    )


def _lost(driver: Driver, times: Array) -> tuple[float, str]:
    """Return the largest share of a forcing's range that these times miss, and its name."""
    worst = (0.0, "")
    for name in sorted(driver.setup.active):
        field = driver.fields[name]
        if (field.values != field.values[0]).any():
            seen = physics.interpolate_in_time(field.times, times, field.at(times))
            worst = max(worst, (np.abs(seen - field.values).max() / np.ptp(field.values), name))
    return worst


def resampling(driver: Driver, times: Array) -> Iterator[Support]:
    """Yield a verdict if the records miss part of the forcing."""
    share, name = _lost(driver, times)
    if share > _NEGLIGIBLE:
        text = f"records every {times[1]:g} s miss up to {share:.1%} of the range of {name}"
        yield Support("forcing-times", "approximated", text)


def telling_levels(pressure: Array, profiles: list[Array], count: int) -> tuple[list[int], float]:
    """Return the indices of `count` levels from which the others are best interpolated.

    The second result is the largest error that remains, as a share of a profile's range.
    """
    rows = [each[:1] if is_steady(each) else each for each in profiles]
    scaled = np.vstack([each / np.ptp(each) for each in rows if np.ptp(each)])

    def layer(low: int, high: int) -> tuple[float, int, int, int]:
        weight = (pressure[low:high] - pressure[low]) / (pressure[high] - pressure[low])
        line = scaled[:, [low]] + weight * (scaled[:, [high]] - scaled[:, [low]])
        errors = np.abs(scaled[:, low:high] - line).max(axis=0)
        worst = low + int(errors.argmax()) if errors.any() else (low + high) // 2
        return -float(errors.max()), low, worst, high

    kept, layers = [0, len(pressure) - 1], [layer(0, len(pressure) - 1)]
    while layers and len(kept) < count:
        _, low, level, high = heapq.heappop(layers)
        kept.append(level)
        for ends in ((low, level), (level, high)):
            if ends[1] - ends[0] > 1:
                heapq.heappush(layers, layer(*ends))
    return sorted(kept), -layers[0][0] if layers else 0.0
