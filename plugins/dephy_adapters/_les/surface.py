"""The lower boundary: both fluxes, or a temperature and a wetness; and the stress."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

import dephy
from dephy.toolkit import Array
from dephy_adapters._common.air import Constants
from dephy_adapters._common.roughness import Roughness, choose_roughness, stress_verdicts
from dephy_adapters._common.series import time_mean, varies

_LEAST_USTAR = 0.01  # m/s; both models divide by it
_WET = ("ocean", "seaice", "landice", "ice")


@dataclass(frozen=True, eq=False)
class Surface:
    """The surface at each time of the run."""

    pressure: Array
    prescribed_fluxes: bool
    """If not, the model computes them from `theta` and `wetness`."""
    heat_flux: Array
    """In K m/s."""
    moisture_flux: Array
    """In kg/kg m/s."""
    theta: Array
    """The potential temperature. With prescribed fluxes it is only a plausible value."""
    wetness: Array
    """The share of potential evaporation."""
    ustar: float | None
    z0m: float
    z0h: float


def _series(driver: dephy.Driver, name: str, times: Array) -> Array | None:
    return driver.fields[name].at(times) if name in driver.setup.active else None


def _kinematic(
    driver: dephy.Driver, names: tuple[str, str], times: Array, watts: Array
) -> Array | None:
    """Return a prescribed flux in kinematic units, one of which carries `watts` per m2."""
    flux = _series(driver, names[0], times)
    return _series(driver, names[1], times) if flux is None else flux / watts


def _moisture_verdicts(
    driver: dephy.Driver, by_temperature: bool, flux: Array | None, beta: Array | None
) -> Iterator[dephy.Support]:
    """The models take heat and moisture in one way: as two fluxes, or as two surface values."""
    dry = "if that is allowed, nothing evaporates"
    if not by_temperature:
        why = f"with the heat flux prescribed, the moisture flux must be too; {dry}"
        yield dephy.Support("interactive-moisture", "impossible", why)
        if beta is not None and beta.any():
            yield dephy.Support("soil-water-stress", "impossible", why)
        return
    if flux is not None and flux.any():
        why = "it cannot go with a prescribed surface temperature"
        yield dephy.Support("moisture-flux", "impossible", why)
        yield dephy.Support("kinematic-moisture-flux", "impossible", why)
    if driver.setup.surface_type not in _WET:
        yield dephy.Support("interactive-moisture", "impossible", f"no land model is set up; {dry}")
    elif driver.setup.surface_type != "ocean":
        how = "the surface is saturated as water would be, not as ice"
        yield dephy.Support("interactive-moisture", "approximated", how)


def _stress(
    driver: dephy.Driver, times: Array, roughness: Roughness, by_temperature: bool
) -> tuple[float | None, list[dephy.Support]]:
    """Return the friction velocity, if the models can take the case's."""
    ustar = _series(driver, "ustar", times)
    if ustar is None or by_temperature or varies(ustar):
        why = "the model takes only a constant one, and only with prescribed fluxes"
        return None, stress_verdicts(driver, times, roughness, why)
    if ustar[0] < _LEAST_USTAR:
        how = f"it is raised to {_LEAST_USTAR} m/s"
        return _LEAST_USTAR, [dephy.Support("friction-velocity", "approximated", how)]
    return float(ustar[0]), []


def convert_surface(
    driver: dephy.Driver, times: Array, constants: Constants, z0: float | None
) -> tuple[Surface, list[dephy.Support]]:
    """Return the surface that comes nearest to the case's, and the verdicts on it."""
    fields, zeros = driver.fields, np.zeros(len(times))
    ps = fields["ps_forc"].at(times)
    exner, density = constants.exner(ps), constants.surface_density(driver, ps)
    heat = _kinematic(driver, ("hfss", "wpthetap_s"), times, density * constants.cp * exner)
    moisture = _kinematic(driver, ("hfls", "wpqtp_s"), times, density * constants.lv)
    by_temperature = heat is None and "ts_forc" in driver.setup.active
    beta = _series(driver, "beta", times)
    verdicts = list(_moisture_verdicts(driver, by_temperature, moisture, beta))
    if beta is None:
        beta = zeros + (moisture is None and driver.setup.surface_type in _WET)

    roughness = choose_roughness(driver, times, z0)
    ustar, on_stress = _stress(driver, times, roughness, by_temperature)
    z0h = float(time_mean(fields["z0h"].at(times), times)) if "z0h" in fields else 0.0
    if "z0h" in fields and not z0h:
        how = "it is 0, so that for momentum is used"
        verdicts.append(dephy.Support("heat-roughness", "approximated", how))

    skins = (fields[name].at(times) / exner for name in ("ts_forc", "tskin") if name in fields)
    theta = next(skins, fields["thetal"].values[0])
    surface = Surface(
        pressure=ps,
        prescribed_fluxes=not by_temperature,
        heat_flux=zeros if heat is None else heat,
        moisture_flux=zeros if moisture is None or by_temperature else moisture,
        theta=theta if by_temperature else zeros + theta[0],
        wetness=beta if by_temperature else zeros,
        ustar=ustar,
        z0m=roughness.length,
        z0h=z0h or roughness.length,
    )
    return surface, verdicts + on_stress
