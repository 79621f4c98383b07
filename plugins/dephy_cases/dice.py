"""DICE: the diurnal land-atmosphere coupling experiment, from CASES-99 in Kansas."""

from typing import Any

import dephy

SOURCE = dephy.DataFile(
    "DICE/REF/dice_driver.nc", "266a8547a73036b741dd8b900c65d34b729682e95a8199f18482c6aaad869d26"
)


class Dice(dephy.Case):
    """Three clear days and nights over prairie, with ever different stable layers."""

    name = "DICE/REF"
    regime = "clear diurnal cycle"
    reference = "Svensson et al. (2011)"
    author = "A. Lock, M. Best; F. Cheruy"
    data = (SOURCE,)
    corrections = (
        dephy.Correction(
            "The SCM file's advection at the ground is that of the lowest level; the published"
            " one is that of the highest.",
            [f"tn{x}_adv" for x in ("ta", "theta", "thetal", "qv", "qt", "rv", "rt", "ua", "va")],
        ),
        dephy.Correction(
            "The SCM times stop at the end date; the published ones, 30 min after it.", ["time"]
        ),
    )
    caveats = (
        dephy.Caveat(
            "Above 30 km, the top of the SCM file, the source's theta gives air colder than 150 K.",
            acknowledges="cold-air",
        ),
        dephy.Caveat(
            "Both wa and wap are switched on: a model must take only one.",
            acknowledges="wa-and-wap",
        ),
        dephy.Caveat(
            "The surface temperature is prescribed, but moisture by its flux; the sensible heat"
            " flux is given, but unused.",
            acknowledges="forcing-without-flag",
        ),
    )

    @dephy.hookimpl
    def set_attributes(self, attributes: dephy.Attributes) -> None:
        attributes.period("1999-10-23 18:59:59", duration="72 h")
        attributes.location(lat=37.65, lon=263.26, altitude=436)
        attributes.surface("land")

    @dephy.hookimpl
    def define_initial(self, initial: dephy.Initial) -> None:
        source = SOURCE.arrays()
        z = source["height"]
        initial.surface_pressure(97509, "Pa")
        initial.profile("pa", source["pf"], "Pa", levels=z)
        initial.profile("theta", source["theta"], "K", levels=z)
        initial.profile("qv", source["qv"], "kg/kg", levels=z)
        initial.wind(source["u"], source["v"], levels=z)

    @dephy.hookimpl
    def define_forcing(self, forcing: dephy.Forcing) -> None:
        source = SOURCE.arrays()
        t = source["time"]
        on: dict[str, Any] = {"levels": source["height"], "times": t}
        forcing.geostrophic_wind(source["Ug"], source["Vg"], **on)
        forcing.vertical_velocity(source["w"], "m/s", **on)
        forcing.pressure_velocity(source["omega"], "Pa/s", **on)
        forcing.advection("ta", source["hadvT"], "K/day", **on)
        forcing.advection("qv", source["hadvq"], "kg/kg/day", **on)
        forcing.advection("ua", source["hadvu"], "m/s/day", **on)
        forcing.advection("va", source["hadvv"], "m/s/day", **on)

        forcing.surface_temperature(source["Tg"], "K", times=t)
        forcing.series("hfss", source["shf"], times=t, unused=True)
        forcing.surface_fluxes(latent=source["lhf"], times=t)
        forcing.friction_velocity(source["ustar"], times=t)

    @dephy.hookimpl
    def extrapolate(self, scm: dephy.Extrapolation) -> None:
        scm.levels("0:2990:10, 3100:30000:100")
        scm.times(step="30 min")
