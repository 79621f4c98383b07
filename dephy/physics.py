"""The constants and formulas that dephy builds with, in SI units: arrays in, arrays out."""

from dephy_core.physics.constants import CP, KAPPA, LS, LV, P0, RD, RV, G
from dephy_core.physics.hydrostatics import (
    height_from_pressure,
    pressure_from_temperature,
    pressure_from_theta,
)
from dephy_core.physics.interpolation import interpolate, interpolate_in_time, is_steady
from dephy_core.physics.solar import cos_zenith
from dephy_core.physics.thermo import (
    exner,
    gas_constant,
    mixing_ratio,
    relative_humidity,
    saturation_adjustment,
    saturation_mixing_ratio,
    saturation_vapour_pressure,
    specific_humidity,
)

__all__ = [
    "CP",
    "KAPPA",
    "LS",
    "LV",
    "P0",
    "RD",
    "RV",
    "G",
    "cos_zenith",
    "exner",
    "gas_constant",
    "height_from_pressure",
    "interpolate",
    "interpolate_in_time",
    "is_steady",
    "mixing_ratio",
    "pressure_from_temperature",
    "pressure_from_theta",
    "relative_humidity",
    "saturation_adjustment",
    "saturation_mixing_ratio",
    "saturation_vapour_pressure",
    "specific_humidity",
]
