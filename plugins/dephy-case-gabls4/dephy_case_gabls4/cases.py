"""The GABLS4 cases."""

from __future__ import annotations

import numpy as np

import dephy
from dephy.physics import exner
from dephy_case_gabls4 import soundings

PS = 65100.0  # Pa
# In K, hourly from 11 December 00 UTC.
SURFACE_TEMPERATURE = (
    *(241.50, 243.29, 245.00, 246.35, 247.07, 247.44, 247.43, 247.05, 246.40, 245.10),
    *(243.31, 241.21, 238.86, 236.67, 234.43, 233.04, 231.92, 231.24, 231.15, 231.71),
    *(232.79, 234.58, 236.50, 238.82, 241.25, 243.23, 244.88, 246.17, 247.00, 247.46),
    *(247.36, 246.67, 245.80, 244.38, 242.71, 240.54, 237.69),
)


def _sounding(initial: dephy.Initial, text: str, ground_temperature: float) -> None:
    """Declare a sounding, over a ground level with no wind."""
    table = dephy.parse_table(text)
    pressure = dephy.parse_table(soundings.MORNING)["pa"]
    z = np.append(0, table["z"])
    temperature = table["theta"] * exner(pressure)
    initial.surface_pressure(PS, "Pa")
    initial.profile("pa", np.append(PS, pressure), "Pa", levels=z)
    initial.profile("ta", np.append(ground_temperature, temperature), "K", levels=z)
    initial.profile("theta", np.append(271.3, table["theta"]), "K", levels=z)
    initial.profile("qv", 0, levels=z)
    initial.wind(np.append(0, table["u"]), np.append(0, table["v"]), levels=z)


_THETAL = dephy.Correction(
    "thetal equals theta in this clear air; the published SCM file derives it from ta.", ["thetal"]
)
_BOTH_TEMPERATURES = dephy.Caveat(
    "ta and theta are both given, and do not quite fit the hydrostatic pressure: they are up to"
    " a few kelvins apart at the ground level, and tens at the top. Both stand.",
    acknowledges="forms-differ",
)


class Stage3(dephy.Case):
    """An idealised summer day and very stable night at Dome C: dry, with no radiation."""

    name = "GABLS4/STAGE3"
    regime = "very stable boundary layer"
    reference = "Couvreux et al. (2020)"
    author = "E. Bazile and F. Couvreux; R. Roehrig"
    corrections = (_THETAL,)
    caveats = (_BOTH_TEMPERATURES,)

    @dephy.hookimpl
    def set_attributes(self, attributes: dephy.Attributes) -> None:
        attributes.period("2009-12-11 00:00", duration="36 h")
        attributes.location(lat=-75.1, lon=123.3, altitude=3233)
        attributes.surface("landice")

    @dephy.hookimpl
    def define_initial(self, initial: dephy.Initial) -> None:
        _sounding(initial, soundings.MORNING, SURFACE_TEMPERATURE[0])

    @dephy.hookimpl
    def define_forcing(self, forcing: dephy.Forcing, initial: dephy.Initial) -> None:
        forcing.geostrophic_wind(initial["ua"], initial["va"])
        forcing.radiation("off")
        forcing.surface_temperature(SURFACE_TEMPERATURE, "K", times="0:36:1 h")
        forcing.soil_water_stress(0)
        forcing.roughness(1e-3, heat=1e-4)

    @dephy.hookimpl
    def extrapolate(self, scm: dephy.Extrapolation) -> None:
        scm.levels("0:500:2, 510:30000:10")
        scm.times(step="1 h")


class Stage3Short(Stage3):
    """The night of stage 3 alone, from the state that the convective day leaves."""

    name = "GABLS4/STAGE3-SHORT"
    caveats = (
        _BOTH_TEMPERATURES,
        dephy.Caveat("theta at the ground is stage 3's 271.3 K, where ta implies 275.1 K."),
        dephy.Caveat(
            "The surface temperature is given for 11 of the 12 hours, and then held.",
            acknowledges="time-span",
        ),
    )

    @dephy.hookimpl
    def set_attributes(self, attributes: dephy.Attributes) -> None:
        attributes.period("2009-12-11 10:00", duration="12 h")

    @dephy.hookimpl
    def define_initial(self, initial: dephy.Initial) -> None:
        _sounding(initial, soundings.EVENING, SURFACE_TEMPERATURE[10])

    @dephy.hookimpl
    def define_forcing(self, forcing: dephy.Forcing) -> None:
        table = dephy.parse_table(soundings.EVENING)
        z, ug, vg = (np.append(0, table[name]) for name in ("z", "ug", "vg"))
        forcing.geostrophic_wind(ug, vg, levels=z)
        forcing.surface_temperature(SURFACE_TEMPERATURE[10:22], "K", times="0:11:1 h")

    @dephy.hookimpl
    def extrapolate(self, scm: dephy.Extrapolation) -> None:
        scm.levels("0:200:1, 210:30000:10")
