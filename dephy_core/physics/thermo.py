"""Moist thermodynamics."""

import numpy as np
from numpy.typing import ArrayLike

from dephy_core.arrays import Array
from dephy_core.physics.constants import CP, EPSILON, KAPPA, LS, LV, P0, RD, RV


def _floats(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=float)


def exner(pressure: ArrayLike) -> Array:
    """Return (p / p0)^(Rd / cp), temperature over potential temperature, for p in Pa.

    >>> print(exner(85000).round(4))
    0.9546
    """
    return (_floats(pressure) / P0) ** KAPPA


def specific_humidity(mixing_ratio: ArrayLike) -> Array:
    """Return q = r / (1 + r), both in kg/kg.

    >>> print(specific_humidity(0.02).round(5))
    0.01961
    """
    r = _floats(mixing_ratio)
    return r / (1 + r)


def mixing_ratio(specific_humidity: ArrayLike) -> Array:
    """Return r = q / (1 - q), both in kg/kg.

    >>> print(mixing_ratio(0.02).round(5))
    0.02041
    """
    q = _floats(specific_humidity)
    return q / (1 - q)


def gas_constant(qv: ArrayLike) -> Array:
    """Return R = Rd + qv (Rv - Rd) in J/kg/K, for the specific humidity in kg/kg.

    >>> print(gas_constant(0.01).round(1))
    288.8
    """
    return RD + _floats(qv) * (RV - RD)


def saturation_vapour_pressure(temperature: ArrayLike) -> Array:
    """Return es over liquid water in Pa, for T in K (Bolton 1980).

    es = 611.2 exp(17.67 (T - 273.15) / (T - 29.65))

    >>> print(saturation_vapour_pressure(293.15).round())
    2337.0
    """
    t = np.maximum(_floats(temperature), 50.0)  # the fit has a pole at 29.65 K; es is nil by 50 K
    return 611.2 * np.exp(17.67 * (t - 273.15) / (t - 29.65))


def saturation_mixing_ratio(pressure: ArrayLike, temperature: ArrayLike) -> Array:
    """Return rs = eps es / (p - es) in kg/kg, infinite where es reaches p (Pa, K).

    >>> print(saturation_mixing_ratio(1e5, 293.15).round(4))
    0.0149
    """
    es = saturation_vapour_pressure(temperature)
    with np.errstate(divide="ignore"):
        return EPSILON * es / np.maximum(_floats(pressure) - es, 0.0)


def relative_humidity(pressure: ArrayLike, temperature: ArrayLike, rv: ArrayLike) -> Array:
    """Return 100 rv / rs in %, over liquid water (Pa, K, kg/kg).

    This is the reading of `hur` in the published cases. It is up to 1 point below 100 e / es.

    >>> print(relative_humidity(1e5, 293.15, 0.01).round(1))
    67.2
    """
    return 100 * _floats(rv) / saturation_mixing_ratio(pressure, temperature)


def condensate_warming(ql: ArrayLike, qi: ArrayLike = 0.0) -> Array:
    """Return (Lv ql + Ls qi) / cp in K. Over the Exner function, it is theta - thetal.

    >>> print(condensate_warming(1e-3).round(2))
    2.49
    """
    return (LV * _floats(ql) + LS * _floats(qi)) / CP


def excess_water(pressure: ArrayLike, temperature: ArrayLike, qt: ArrayLike) -> Array:
    """Return the liquid, max(0, qt - (1 - qt) rs) in kg/kg, in air at this actual temperature.

    >>> print(excess_water(1e5, 293.15, [0.010, 0.016]).round(4))
    [0.     0.0014]
    """
    qt = _floats(qt)
    return np.maximum(qt - (1 - qt) * saturation_mixing_ratio(pressure, temperature), 0.0)


def saturation_adjustment(pressure: ArrayLike, thetal: ArrayLike, qt: ArrayLike) -> Array:
    """Return the liquid ql in kg/kg that leaves air just saturated, conserving thetal and qt.

    Solves ql = excess_water(p, exner thetal + Lv ql / cp, qt) by bisection.

    >>> print(saturation_adjustment(1e5, 293.15, 0.016).round(5))
    0.0004
    """
    clear = exner(pressure) * _floats(thetal)
    high = excess_water(pressure, clear, qt)
    low = np.zeros_like(high)
    for _ in range(55):
        middle = (low + high) / 2
        more = excess_water(pressure, clear + condensate_warming(middle), qt) > middle
        low, high = np.where(more, middle, low), np.where(more, high, middle)
    return low
