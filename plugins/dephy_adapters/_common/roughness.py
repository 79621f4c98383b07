"""One constant roughness length, for a model that needs it whatever the case prescribes."""

from dataclasses import dataclass

import dephy
from dephy.physics import G
from dephy.toolkit import Array
from dephy_adapters._common.series import time_mean, varies

Z0 = dephy.Option(
    "z0", float, "roughness length in m, for a case that prescribes none", bounds=(1e-7, 10)
)
_TYPICAL = {"ocean": 2e-4, "seaice": 1e-3, "ice": 1e-3, "landice": 1e-3, "land": 0.1}  # m
_CHARNOCK = 0.015


@dataclass(frozen=True)
class Roughness:
    """A roughness length for momentum, and what is to be said of it."""

    length: float
    origin: str
    founded: bool = True
    """False if it is merely typical of the surface."""

    def __str__(self) -> str:
        return f"a roughness length of {self.length:.3g} m ({self.origin})"


def choose_roughness(driver: dephy.Driver, times: Array, given: float | None) -> Roughness:
    """Return the case's roughness, or else the user's, or else the best that stands for it."""
    fields, surface = driver.fields, driver.setup.surface_type
    own = float(time_mean(fields["z0"].at(times), times)) if "z0" in fields else 0.0
    if given is not None:
        if own and "z0" in driver.setup.active:
            raise dephy.DephyError(
                f"{driver.metadata.case} prescribes a roughness length, {own:.3g} m:"
                " leave out the option z0, or change the case"
            )
        return Roughness(given, "the option z0")
    if own:
        return Roughness(own, "the case's z0")
    ustar = float(time_mean(fields["ustar"].at(times), times)) if "ustar" in fields else 0.0
    if surface == "ocean" and ustar > 0.01:
        return Roughness(_CHARNOCK * ustar**2 / G, f"Charnock's for a ustar of {ustar:.3g} m/s")
    length = _TYPICAL.get(surface, _TYPICAL["land"])
    return Roughness(length, "typical of the surface; --set z0= changes it", founded=False)


def stress_verdicts(
    driver: dephy.Driver, times: Array, roughness: Roughness, no_ustar: str
) -> list[dephy.Support]:
    """Return the verdicts on a stress that comes from `roughness`. `no_ustar` says why it must."""
    instead = f"the stress comes from {roughness}"
    verdicts = [dephy.Support("interactive-momentum", "approximated", instead)]
    if not roughness.founded:
        remedy = f"{no_ustar}; --set z0=METRES puts a roughness length in its place"
        verdicts.append(dephy.Support("roughness", "approximated", f"it is 0, so {instead}"))
        return [*verdicts, dephy.Support("friction-velocity", "impossible", remedy)]
    verdicts.append(dephy.Support("friction-velocity", "approximated", f"{no_ustar}, so {instead}"))
    if "z0" in driver.fields and varies(driver.fields["z0"].at(times)):
        mean = f"its mean, {roughness.length:.3g} m, is held"
        verdicts.append(dephy.Support("roughness", "approximated", mean))
    return verdicts
