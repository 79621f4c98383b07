"""A driver's atmosphere, for models that interpolate it in pressure and on even times."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from dephy import Driver, Field, Support, physics
from dephy.physics import is_steady
from dephy.toolkit import Array
from dephy_adapters._common.series import acts

WHOLE_COLUMN = 110_000.0
"""A nudging threshold, in Pa, that lies under any ground."""
_DEEP = 5000.0  # Pa: a case that reaches this high has nearly all the air
_TENDENCIES = ("tnta_adv", "tnta_rad", "tnqv_adv", "tnua_adv", "tnva_adv", "wa", "wap")


def first(driver: Driver, name: str, default: float = 0.0) -> float:
    """Return the first value of a series, or `default` if the case has none."""
    return float(driver.fields[name].values[0]) if name in driver.fields else default


def velocity(driver: Driver) -> str | None:
    """Return the one vertical velocity to apply: wa, wap or None."""
    on = [name for name in ("wa", "wap") if name in driver.setup.active]
    return max(on, key=lambda name: acts(driver, name), default=None)


def threshold(driver: Driver, name: str) -> float:
    """Return the pressure above whose level a variable is nudged."""
    how = driver.setup.nudging[name]
    return float(how.above_pressure or WHOLE_COLUMN) if how.above_height else WHOLE_COLUMN


def on_pressures(driver: Driver, values: Array, times: Array | None, pressures: Array) -> Array:
    """Interpolate forcings at `times`, or an initial profile, linearly in pressure."""
    own = driver.fields["pa"].values if times is None else driver.fields["pa_forc"].at(times)
    if is_steady(own) and is_steady(values):
        row = physics.interpolate(pressures, own[0], values[0])
        return np.broadcast_to(row, (len(values), len(row)))
    return np.array(
        [physics.interpolate(pressures, *each) for each in zip(own, values, strict=True)]
    )


def even_times(times: Array, end: float, most: int) -> Array:
    """Return at most `most` times from 0 to `end` or beyond, a whole number of seconds apart.

    They include all of `times` if so few can.

    >>> even_times(np.array([0.0, 600.0, 1500.0]), 1500, 10)
    array([   0.,  300.,  600.,  900., 1200., 1500.])
    """
    step = max(math.gcd(*(round(time) for time in times)), 1)
    step *= math.ceil(end / step / (most - 1))
    return np.arange(math.ceil(end / step) + 1.0) * step


def resampling(feature: str, fields: Iterable[Field], times: Array) -> Iterator[Support]:
    """Yield a verdict if these times do not carry all that the fields do."""
    lost = {}
    for field in fields:
        if not is_steady(field.values) and not np.isin(field.times, times).all():
            seen = physics.interpolate_in_time(field.times, times, field.at(times))
            lost[field.name] = np.abs(seen - field.values).max() / np.ptp(field.values)
    if lost and lost[worst := max(lost, key=lost.__getitem__)] > 1e-6:
        text = f"{len(times)} times are written; they miss up to {lost[worst]:.1%} of the range of"
        yield Support(feature, "approximated", f"{text} {worst}")


def verdicts(driver: Driver, above: str) -> Iterator[Support]:
    """Yield those on the atmosphere. `above` says what the model does above the case's top."""
    if acts(driver, "wa") and acts(driver, "wap"):
        yield Support("pressure-velocity", "approximated", "wa, which is on too, stands for it")
    top = driver.fields["pa"].values[0, -1]
    forced = any(acts(driver, n) and driver.fields[n].values[:, -1].any() for n in _TENDENCIES)
    if top > _DEEP and (forced or driver.setup.radiation == "on"):
        yield Support("column-top", "approximated", f"above {top / 100:.4g} hPa, {above}")
