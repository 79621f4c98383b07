"""The density of a case's air, with a model's own constants."""

from dataclasses import dataclass

import numpy as np

import dephy
from dephy.physics import P0
from dephy.toolkit import Array


@dataclass(frozen=True)
class Constants:
    """A model's thermodynamic constants, in SI units."""

    cp: float
    lv: float
    rd: float = 287.04
    rv: float = 461.5
    g: float = 9.81

    def exner(self, pressure: Array) -> Array:
        """Return temperature over potential temperature."""
        return (pressure / P0) ** (self.rd / self.cp)

    def density(self, driver: dephy.Driver, pressure: Array) -> Array:
        """Return p / (Rd Tv) on (time, level), with the initial virtual temperature."""
        return pressure / (self.rd * self._virtual(driver, "ta"))

    def surface_density(self, driver: dephy.Driver, ps: Array) -> Array:
        """Return the density of the lowest initial air, brought adiabatically to the ground."""
        return ps / (self.rd * self._virtual(driver, "theta")[0] * self.exner(ps))

    def _virtual(self, driver: dephy.Driver, temperature: str) -> Array:
        ta, qv, ql, qi = (driver.fields[n].values[0] for n in (temperature, "qv", "ql", "qi"))
        return np.asarray(ta * (1 + (self.rv / self.rd - 1) * qv - ql - qi))
