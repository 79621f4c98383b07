"""What MetPy says of an initial sounding: its LCL, CAPE and precipitable water."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dephy_core.arrays import Array
from dephy_core.model.field import Field
from dephy_core.model.vocabulary import VARIABLES

_LOWEST_PRESSURE = 5000.0  # Pa; no parcel gets higher, and MetPy's saturation fails further up
_TRACE = 1e-9  # kg/kg; air with no more vapour than this has no dew point to speak of


@dataclass(frozen=True, eq=False)
class Sounding:
    """An initial column in SI units, surface first."""

    zh: Array
    pa: Array
    ta: Array
    qv: Array

    @property
    def moist(self) -> NDArray[np.bool_]:
        """Whether each level holds vapour."""
        return self.qv > _TRACE

    def dewpoint(self) -> Array:
        """Return the dew point in K; where there is no vapour, that of a trace of it."""
        from metpy import calc
        from metpy.units import units

        ratio = calc.mixing_ratio_from_specific_humidity(np.maximum(self.qv, _TRACE))
        return calc.dewpoint(calc.vapor_pressure(units.Quantity(self.pa, "Pa"), ratio)).m_as("K")


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """Of a parcel lifted from the lowest level. Without vapour there, it has no LCL."""

    precipitable_water: float
    """In mm."""
    cape: float = 0.0
    cin: float = 0.0
    """In J/kg, and negative."""
    lcl_pressure: float | None = None
    lcl_height: float | None = None
    """None also if the LCL lies above the column."""
    parcel: Array | None = None
    """Its temperature at each level of the sounding."""
    buoyant_top: float = 0.0
    """The greatest height at which it is saturated and warmer than its surroundings."""

    def rows(self) -> list[tuple[str, str]]:
        """Return each quantity's name, and its value in words."""
        lcl = "none (dry air)"
        if self.lcl_pressure is not None:
            height = "above the top" if self.lcl_height is None else f"{self.lcl_height:.0f} m"
            lcl = f"{self.lcl_pressure / 100:.0f} hPa, {height}"
        return [
            ("LCL", lcl),
            ("CAPE", f"{round(self.cape)} J/kg"),
            ("CIN", f"{round(self.cin)} J/kg" if self.cape or self.cin else "no free convection"),
            ("Precipitable water", f"{self.precipitable_water:.1f} mm"),
        ]


@contextmanager
def quietly() -> Iterator[None]:
    """Silence MetPy's remarks on levels that are too cold or too thin for its formulas."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", UserWarning)
        yield


def sounding_of(fields: Mapping[str, Field]) -> Sounding | None:
    """Return the levels of an SCM file that hold a possible state, if there are two or more."""
    names = ("zh", "pa", "ta", "qv")
    columns = [fields[name].values[0] for name in names if name in fields]
    if len(columns) < len(names) or len({np.shape(each) for each in columns}) > 1:
        return None
    zh, pa, ta, qv = columns
    sound = pa >= _LOWEST_PRESSURE
    for name, values in zip(names, columns, strict=True):
        low, high = VARIABLES[name].bounds
        sound &= (values >= low - _TRACE) & (values <= high)
    # Without the lowest level the parcel would be another, and the figures silently wrong.
    if not sound[0] or sound.sum() < max(2, 0.5 * (pa >= _LOWEST_PRESSURE).sum()):
        return None
    kept = np.flatnonzero(sound)
    kept = kept[np.append(True, pa[kept][1:] < np.minimum.accumulate(pa[kept])[:-1])]
    return Sounding(zh[kept], pa[kept], ta[kept], qv[kept]) if len(kept) > 1 else None


def diagnose(sounding: Sounding) -> Diagnostics:
    """Lift the lowest level's air, and sum the column's vapour."""
    from metpy import calc
    from metpy.units import units

    if not sounding.moist.any():
        return Diagnostics(0.0)
    with quietly():
        pa, ta = units.Quantity(sounding.pa, "Pa"), units.Quantity(sounding.ta, "K")
        dewpoint = units.Quantity(sounding.dewpoint(), "K")
        water = float(calc.precipitable_water(pa, dewpoint).m_as("mm"))
        if not sounding.moist[0]:
            return Diagnostics(water)
        dewpoint[0] = min(dewpoint[0], ta[0])
        lcl = min(float(calc.lcl(pa[0], ta[0], dewpoint[0])[0].m_as("Pa")), sounding.pa[0])
        if not lcl > sounding.pa[-1]:
            return Diagnostics(water, lcl_pressure=lcl, parcel=calc.dry_lapse(pa, ta[0]).m_as("K"))
        parcel = calc.parcel_profile(pa, ta[0], dewpoint[0]).m_as("K")
        cape, cin = (float(e.m_as("J/kg")) for e in calc.surface_based_cape_cin(pa, ta, dewpoint))
    height = float(np.interp(-np.log(lcl), -np.log(sounding.pa), sounding.zh))
    buoyant = sounding.zh[(parcel > sounding.ta) & (sounding.pa < lcl)].max(initial=0.0)
    return Diagnostics(water, max(cape, 0.0), cin, lcl, height, parcel, float(buoyant))
