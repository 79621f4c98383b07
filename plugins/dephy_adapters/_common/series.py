"""Small questions about values in time."""

import numpy as np

from dephy import Driver
from dephy.toolkit import Array


def varies(values: Array) -> bool:
    """Return whether values change along their first axis by more than rounding."""
    return bool(np.ptp(values, axis=0).max() > 1e-9 * np.abs(values).max())


def time_mean(values: Array, times: Array) -> Array:
    """Return the mean of values that are linear between their times."""
    if not varies(values):
        return np.asarray(values[0])
    return np.average((values[1:] + values[:-1]) / 2, axis=0, weights=np.diff(times))


def acts(driver: Driver, name: str) -> bool:
    """Return whether a forcing is switched on, and not nil."""
    return name in driver.setup.active and bool(driver.fields[name].values.any())
