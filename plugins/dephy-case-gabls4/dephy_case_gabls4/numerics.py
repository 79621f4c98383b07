"""Interpolation, averaging and boundary-layer diagnostics: arrays in, arrays out.

Profiles are (time, level), surface first. NaN stands for a missing value.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from dephy import physics
from dephy.toolkit import Array

JET_CEILING = 300.0  # m; higher up, the geostrophic wind itself grows
_JET_EXCESS = 0.1  # m/s
_CRITICAL_RICHARDSON = 0.25
_SAME = 1e-4  # in m or s: closer than this to a point is on it


def interpolate(x: Array, values: Array, to: ArrayLike, *, beyond: str = "missing") -> Array:
    """Interpolate linearly along the last axis; `beyond` is "missing", "hold" or "extend".

    >>> interpolate(np.array([2.0, 4.0]), np.array([10.0, 20.0]), [1, 3, 4])
    array([nan, 15., 20.])
    """
    to = np.asarray(to, dtype=float)
    upper = np.clip(np.searchsorted(x, to), min(1, len(x) - 1), len(x) - 1)
    lower = np.maximum(upper - 1, 0)
    weight = (to - x[lower]) / np.where(upper > lower, x[upper] - x[lower], np.inf)
    if beyond == "hold":
        weight = np.clip(weight, 0, 1)
    below, above = values[..., lower], values[..., upper]
    result = below + weight * (above - below)
    # A point on a level does not depend on the neighbour, which may be missing.
    result = np.where(np.abs(to - x[lower]) < _SAME, below, result)
    result = np.where(np.abs(to - x[upper]) < _SAME, above, result)
    outside = (to < x[0] - _SAME) | (to > x[-1] + _SAME)
    return np.where(outside, np.nan, result) if beyond == "missing" else result


def in_time(times: Array, values: Array, to: Array) -> Array:
    """Interpolate along the first axis, whose times may be in disorder; NaN outside them."""
    known, order = np.unique(times, return_index=True)
    return interpolate(known[np.isfinite(known)], values[order[np.isfinite(known)]].T, to).T


def window_means(begins: Array, ends: Array, values: Array, edges: Array) -> Array:
    """Return the means between `edges` of records that each stand for ]begin, end].

    >>> t = np.array([1.0, 2, 3, 4])
    >>> window_means(t - 1, t, t, np.array([0.0, 2, 4]))
    array([1.5, 3.5])
    """
    means = np.full((len(edges) - 1, *values.shape[1:]), np.nan)
    firsts = np.searchsorted(ends, edges[:-1] + _SAME)
    lasts = np.searchsorted(begins, edges[1:] - _SAME)
    for index, (first, last) in enumerate(zip(firsts, lasts, strict=True)):
        weights = np.minimum(ends[first:last], edges[index + 1])
        weights = weights - np.maximum(begins[first:last], edges[index])
        if weights.sum() > 0:
            means[index] = weights @ values[first:last] / weights.sum()
    return means


def relative_humidity(pressure: ArrayLike, temperature: ArrayLike, q: ArrayLike) -> Array:
    """Return 100 e / es in %, over ice below 273.15 K (Murphy and Koop 2005), else over water.

    >>> print(relative_humidity(65100, 240, 2e-4).round(1))
    76.7
    """
    t, q = np.asarray(temperature, dtype=float), np.asarray(q, dtype=float)
    vapour = np.asarray(pressure) * q * physics.RV / physics.gas_constant(q)
    ice = np.exp(9.550426 - 5723.265 / t + 3.53068 * np.log(t) - 0.00728332 * t)
    return 100 * vapour / np.where(t < 273.15, ice, physics.saturation_vapour_pressure(t))


def _first_crossing(z: Array, excess: Array) -> Array:
    """Return the lowest height at which `excess`, negative at the first level, reaches 0."""
    rows = np.arange(len(excess))
    upper = np.argmax(excess >= 0, axis=1)
    below, above = excess[rows, upper - 1], excess[rows, upper]
    with np.errstate(all="ignore"):
        height = z[upper - 1] + (z[upper] - z[upper - 1]) * below / (below - above)
    return np.where(upper > 0, height, np.nan)


FLUX_METHOD = (
    "While the surface heat flux is upward, the height of the lowest total heat flux; otherwise"
    " the height at which the total stress falls to 5 % of its surface value, divided by 0.95."
)
RICHARDSON_METHOD = (
    "The height at which the bulk Richardson number, counted from the lowest level, reaches 0.25."
)


def height_from_fluxes(z: Array, heat: Array, uw: Array, vw: Array) -> Array:
    """Return the boundary-layer height as FLUX_METHOD says, from the total fluxes."""
    stress = np.hypot(uw, vw)
    stable = _first_crossing(z, 0.05 * stress[:, :1] - stress) / 0.95
    lowest = np.argmin(np.where(np.isnan(heat), np.inf, heat), axis=1)
    height = np.where((heat[:, 0] > 0) & (lowest > 0), z[lowest], stable)
    return np.where(np.isnan(heat[:, 0]), np.nan, height)


def height_from_richardson(z: Array, theta: Array, u: Array, v: Array) -> Array:
    """Return the boundary-layer height as RICHARDSON_METHOD says."""
    buoyancy = physics.G * (theta / theta[:, :1] - 1) * (z - z[0])
    richardson = buoyancy / np.maximum(u**2 + v**2, 1e-4)
    return _first_crossing(z, richardson - _CRITICAL_RICHARDSON)


def low_level_jet(z: Array, speed: Array) -> tuple[float, float]:
    """Return the height and speed of the strongest wind under 300 m; NaN if it is no jet.

    A jet is at least 0.1 m/s faster than some level above it. Its nose is the top of the parabola
    through the three levels around it.

    >>> z = np.array([10.0, 20, 30, 40])
    >>> np.round(low_level_jet(z, 6 - (z - 24) ** 2 / 100), 3)
    array([24.,  6.])
    """
    keep = (z <= JET_CEILING) & np.isfinite(speed)
    z, speed = z[keep], speed[keep]
    peak = int(np.argmax(speed)) if len(z) else 0
    if peak == 0 or speed[peak] - speed[peak:].min() < _JET_EXCESS:
        return np.nan, np.nan
    around = slice(peak - 1, peak + 2)
    a, b, c = np.polyfit(z[around] - z[peak], speed[around], 2)
    return float(z[peak] - b / (2 * a)), float(c - b**2 / (4 * a))
