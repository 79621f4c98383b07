"""A case's surface, for models that take either both heat fluxes or a temperature."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dephy import Driver, Field, Support, physics
from dephy_adapters._common.series import acts

BOTH_OR_NEITHER = "the two heat fluxes are prescribed together or not at all"
_MOISTURE = ("moisture-flux", "kinematic-moisture-flux", "soil-water-stress")


@dataclass(frozen=True)
class Surface:
    """What a case prescribes at the surface. Its series are on the driver's times."""

    driver: Driver

    def _on(self, *names: str) -> bool:
        return not self.driver.setup.active.isdisjoint(names)

    @property
    def kind(self) -> str:
        """The surface type."""
        return self.driver.setup.surface_type

    @property
    def by_flux(self) -> bool:
        """Whether the sensible heat flux is prescribed, in any form."""
        return self._on("hfss", "wpthetap_s")

    @property
    def wind(self) -> str:
        """z0, ustar or none."""
        return str(self.driver.setup.flags["surface_forcing_wind"])

    @property
    def dry(self) -> bool:
        """Whether the case says that nothing evaporates."""
        return any(self._on(n) and not acts(self.driver, n) for n in ("beta", "hfls", "wpqvp_s"))

    @property
    def temperature(self) -> Field | None:
        """The surface temperature, prescribed or not, if the case has one."""
        fields = self.driver.fields
        return next((fields[n] for n in ("ts_forc", "tskin", "ts") if n in fields), None)

    def temperature_or(self, default: float | None = None) -> Field:
        """Return the surface temperature; without one a constant, by default the lowest air's."""
        held = self.driver.fields["ta"].values[0, 0] if default is None else default
        return self.temperature or Field("ts_forc", np.array([held]), np.zeros(1))

    def skin_verdict(self) -> Support:
        """Return the verdict of a format that has one series of surface temperature."""
        written = self.temperature_or()
        if not np.array_equal(written.values, self.driver.fields.get("tskin", written).values):
            return Support("skin-temperature", "approximated", "ts_forc stands for tskin")
        return Support("skin-temperature", "exact")

    def fluxes(self) -> tuple[Field, Field]:
        """Return the upward sensible and latent heat fluxes in W/m2; 0 if one is not prescribed."""
        fields, times = self.driver.fields, self.driver.times
        exner = physics.exner(ps := fields["ps_forc"].values)
        theta, qv = (fields[name].values[0, 0] for name in ("theta", "qv"))
        density = ps / (physics.gas_constant(qv) * theta * exner)

        def flux(name: str, kinematic: str, factor: float) -> Field:
            if self._on(name):
                return fields[name]
            values = fields[kinematic].values if self._on(kinematic) else np.zeros_like(times)
            return Field(name, density * factor * values * (exner if name == "hfss" else 1), times)

        return flux("hfss", "wpthetap_s", physics.CP), flux("hfls", "wpqvp_s", physics.LV)

    def verdicts(self, *, dry: Support) -> Iterator[Support]:
        """Yield those on the fluxes. `dry` is the one on no evaporation without a heat flux."""
        if self.by_flux:
            how = "converted to W/m2 with the initial density of the air at the surface"
            yield Support("kinematic-heat-flux", "approximated", how)
            yield Support("kinematic-moisture-flux", "approximated", how)
            yield Support("moisture-flux", "exact")
            yield Support("interactive-moisture", "impossible", f"{BOTH_OR_NEITHER}, so it is 0")
            if self.dry:
                yield Support("soil-water-stress", "approximated", "a latent heat flux of 0")
            return
        beta = self.driver.fields["beta"].values if self._on("beta") else np.zeros(1)
        for feature in _MOISTURE:
            if self.dry:
                yield Support(feature, dry.level, dry.text)
            elif feature != "soil-water-stress":
                yield Support(feature, "impossible", BOTH_OR_NEITHER)
            elif self.kind == "ocean" and (beta == 1).all():
                yield Support(feature, "approximated", "the sea evaporates freely")
