"""The surface as CCPP-SCM has it: two fluxes of one kind or a temperature, and always a z0."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

import dephy
from dephy import physics
from dephy.toolkit import Array
from dephy_adapters._common.air import Constants
from dephy_adapters._common.roughness import choose_roughness, stress_verdicts

SFC_TYPES = {"ocean": 0, "land": 1, "ice": 2}
"""The surfaces that the reader knows, and the namelist's number for each."""
_NEAREST_TYPES = {"ocean": "ocean", "seaice": "ice", "ice": "ice"}
_CONSTANTS = Constants(physics.CP, physics.LV, physics.RD, physics.RV, physics.G)


@dataclass(frozen=True, eq=False)
class Surface:
    """The series to write, those of them that are switched on, and the verdicts."""

    kind: str
    series: dict[str, Array]
    active: set[str]
    verdicts: list[dephy.Support]


def _fluxes(driver: dephy.Driver) -> dict[str, Array]:
    """Return both fluxes in the units of the heat flux. One that is not prescribed is 0."""
    fields, zeros = driver.fields, np.zeros(len(driver.times))
    on = {name: fields[name].values for name in driver.setup.active}
    watts = _CONSTANTS.surface_density(driver, fields["ps_forc"].values) * physics.LV
    if "wpthetap_s" in on and "hfss" not in on:
        water = on.get("wpqvp_s", on.get("hfls", zeros) / watts)
        return {"wpthetap_s": on["wpthetap_s"], "wpqvp_s": water}
    return {"hfss": on.get("hfss", zeros), "hfls": on.get("hfls", on.get("wpqvp_s", zeros) * watts)}


def _flux_verdicts(driver: dephy.Driver) -> Iterator[dephy.Support]:
    why = (
        "with the heat flux prescribed, the moisture flux must be too; if that is allowed, it is 0"
    )
    yield dephy.Support("interactive-moisture", "impossible", why)
    if "beta" in driver.setup.active and driver.fields["beta"].values.any():
        yield dephy.Support("soil-water-stress", "impossible", why)
    if driver.setup.radiation == "on" and driver.fields.keys().isdisjoint(("ts_forc", "tskin")):
        how = "the case gives no surface temperature in time, so radiation sees the initial one"
        yield dephy.Support("surface-emission", "approximated", how)


def _temperature_verdicts(driver: dephy.Driver, kind: str) -> Iterator[dephy.Support]:
    why = "with a prescribed surface temperature the model computes both fluxes"
    yield dephy.Support("moisture-flux", "impossible", why)
    yield dephy.Support("kinematic-moisture-flux", "impossible", why)
    yield dephy.Support("skin-temperature", "approximated", "the model reads ts_forc alone")
    beta = driver.fields.get("beta")
    if beta is not None and (kind != "ocean" or (beta.values != 1).any()):
        how = "it is not read: the suite's surface scheme evaporates water, even in a dry case"
        yield dephy.Support("soil-water-stress", "approximated", how)
    if kind != "ocean":
        how = (
            f"the suite's {kind} scheme runs without initial fields, and it is not verified that it"
            " keeps this temperature"
        )
        yield dephy.Support("surface-temperature", "approximated", how)
    else:
        how = "the suite's sea scheme may replace it by its own"
        yield dephy.Support("roughness", "approximated", how)


def convert_surface(driver: dephy.Driver, z0: float | None) -> Surface:
    """Return the surface that comes nearest to the case's."""
    fields, setup, times = driver.fields, driver.setup, driver.times
    kind = _NEAREST_TYPES.get(setup.surface_type, "land")
    roughness = choose_roughness(driver, times, z0)
    verdicts = stress_verdicts(driver, times, roughness, "it stops the model")
    skin = next((fields[n].at(times) for n in ("ts_forc", "tskin", "ts") if n in fields), None)
    series = {
        "z0": np.full(len(times), roughness.length),
        "ts_forc": np.full(len(times), fields["ta"].values[0, 0]) if skin is None else skin,
    }
    if setup.flags["surface_forcing_temp"] == "ts":
        active = {"z0", "ts_forc"}
        verdicts += _temperature_verdicts(driver, kind)
    else:
        fluxes = _fluxes(driver)
        series, active = series | fluxes, {"z0", *fluxes}
        verdicts += _flux_verdicts(driver)
    if kind == "ice":
        verdicts.append(dephy.Support("other-surface", "exact"))
    return Surface(kind, series, active, verdicts)
