"""ARMCU: cumulus at the ARM Southern Great Plains site on 21 June 1997."""

import numpy as np

import dephy

# The mean of ERA5 over the site on 21 and 22 June: theta in K, by height in m.
ERA5_THETA = {
    12327.8: 344.527,
    13167.9: 349.977,
    14117.3: 357.683,
    15219.1: 373.040,
    16560.6: 395.627,
    18715.5: 447.169,
    20800.4: 500.936,
}
# ARM's infrared thermometer at 10 m, in K, hourly from 11:30 UTC.
SKIN_TEMPERATURE = (
    *(295.431, 297.867, 300.804, 304.067, 307.073, 309.594, 311.581, 312.940),
    *(313.124, 311.883, 310.840, 308.885, 306.520, 303.995, 301.489, 299.243),
)


class ArmCumulus(dephy.Case):
    """The diurnal cycle of shallow cumulus over the Great Plains."""

    name = "ARMCU/REF"
    regime = "cumulus over land"
    reference = "Brown et al. (2002)"
    author = "R. Roehrig"
    caveats = (
        dephy.Caveat("The tendencies vanish at 3000 m, as published; the paper has 2000 m."),
        dephy.Caveat(
            "The SCM file dries from 3 g/kg to 0 just above the sounding, far over the clouds.",
            acknowledges="extension-jump",
        ),
    )

    @dephy.hookimpl
    def set_attributes(self, attributes: dephy.Attributes) -> None:
        attributes.period("1997-06-21 11:30", "1997-06-22 02:00")
        attributes.location(lat=36, lon=-97.5, altitude=314)
        attributes.surface("land")

    @dephy.hookimpl
    def define_initial(self, initial: dephy.Initial) -> None:
        initial.surface_pressure(970, "hPa")
        sounding = """
            z(m)  theta(K)  rt(g/kg)  u   v
            0     299.00    15.20     10  0
            50    301.50    15.17     10  0
            350   302.50    14.98     10  0
            650   303.53    14.80     10  0
            700   303.70    14.70     10  0
            1300  307.13    13.50     10  0
            2500  314.00     3.00     10  0
            5500  343.20     3.00     10  0
        """
        initial.sounding(dephy.parse_table(sounding))
        initial.profile("tke", {0: 0.15, 150: 0, 5500: 0})

    @dephy.hookimpl
    def define_forcing(self, forcing: dephy.Forcing) -> None:
        forcing.geostrophic_wind(10, 0)

        hours = [0, 3, 6, 9, 12, 14.5]
        advection = np.array([0, 0, 0, -0.08, -0.16, -0.16])
        radiation = np.array([-0.125, 0, 0, 0, 0, -0.1])
        moistening = [0.08, 0.02, -0.04, -0.10, -0.16, -0.30]
        z, shape = [0, 1000, 3000, 5500], [1, 1, 0, 0]
        for name, rate, units in (
            ("theta", advection + radiation, "K/h"),
            ("rt", moistening, "g/kg/h"),
        ):
            forcing.advection(
                name, np.outer(rate, shape), units, levels=z, times=hours, time_units="h"
            )
        forcing.radiation("off")

        forcing.surface_fluxes(
            sensible=[-30, 90, 140, 140, 100, -10, -10],
            latent=[5, 250, 450, 500, 420, 180, 0],
            times=[0, 4, 6.5, 7.5, 10, 12.5, 14.5],
            time_units="h",
        )
        forcing.roughness(0.035)

    @dephy.hookimpl
    def extrapolate(self, scm: dephy.Extrapolation) -> None:
        scm.levels("0:20000:10")
        scm.times(step="30 min")
        scm.extend("theta", ERA5_THETA, "K", source="ERA5")
        scm.extend("rt", {5600: 0, 20000: 0})
        scm.forcing.series("tskin", SKIN_TEMPERATURE, "K", times="0:15:1 h")
