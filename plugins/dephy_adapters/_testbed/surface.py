"""A case's surface, for formats in which one switch prescribes both heat fluxes or neither."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from dephy import Support
from dephy.toolkit import Array
from dephy_adapters._common.series import time_mean
from dephy_adapters._testbed.column import Column

_MOISTURE = ("moisture-flux", "kinematic-moisture-flux", "soil-water-stress")
_ONE_SWITCH = "one switch prescribes both surface fluxes or neither"
_USUAL_ROUGHNESS = {"ocean": 2e-4, "land": 0.1}  # m
_ICE_ROUGHNESS = 1e-3


@dataclass(frozen=True)
class Surface:
    """What a case prescribes at the surface."""

    column: Column

    @property
    def kind(self) -> str:
        """The surface type."""
        return self.column.driver.setup.surface_type

    @property
    def forcing(self) -> str:
        """fluxes, ts or none."""
        if self.column.on("hfss") or self.column.on("wpthetap_s"):
            return "fluxes"
        return "ts" if self.column.on("ts_forc") else "none"

    @property
    def wind(self) -> str:
        """z0, ustar or none."""
        return next(filter(self.column.on, ("z0", "ustar")), "none")

    @property
    def beta(self) -> float | None:
        """0 if nothing evaporates, 1 if the case says that the surface is wet, or else None."""
        column = self.column
        if any(column.on(name) and not column.acts(name) for name in ("beta", "hfls", "wpqvp_s")):
            return 0.0
        return 1.0 if column.on("beta") and (column["beta"] == 1).all() else None

    @property
    def roughness(self) -> float:
        """The first roughness length, or a usual one for a model that demands it."""
        return self.column.first("z0") or _USUAL_ROUGHNESS.get(self.kind, _ICE_ROUGHNESS)

    @property
    def mean_ustar(self) -> float:
        """The prescribed friction velocity, averaged over the run."""
        driver = self.column.driver
        return float(time_mean(driver.fields["ustar"].values, driver.times))

    @property
    def answers(self) -> dict[str, Any]:
        """The options with which an import gives this surface back."""
        return {
            "surface_forcing": self.forcing,
            "surface_wind": self.wind,
            "beta": None if self.forcing == "fluxes" else self.beta,
        }

    def fluxes(self, per_heat: Array, per_water: Array) -> tuple[Array, Array]:
        """Return the upward fluxes in W/m2, given the W/m2 in a unit of each kinematic flux."""
        column, fluxes = self.column, []
        for names, factor in ((("hfss", "wpthetap_s"), per_heat), (("hfls", "wpqvp_s"), per_water)):
            name = next(filter(column.on, names), None) if self.forcing == "fluxes" else None
            values = column[name] if name else np.zeros_like(column.times)
            fluxes.append(values if name == names[0] else values * factor)
        return fluxes[0], fluxes[1]

    def verdicts(self, dry: Support) -> Iterator[Support]:
        """Yield what follows from the switch. `dry` is for a surface without fluxes that is dry."""
        if self.forcing == "fluxes":
            yield Support("interactive-moisture", "impossible", f"{_ONE_SWITCH}; it would be 0")
            if self.beta == 0:
                yield Support("soil-water-stress", "exact")
            return
        if self.forcing == "ts":
            yield Support("skin-temperature", "approximated", "the prescribed one stands for it")
        for feature in _MOISTURE:
            if self.beta == 0:
                yield Support(feature, dry.level, dry.text)
            elif self.beta == 1 and self.kind == "ocean":
                yield Support(feature, "exact")
            elif feature != "soil-water-stress":
                yield Support(feature, "impossible", _ONE_SWITCH)
