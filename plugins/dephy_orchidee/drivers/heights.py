"""The heights of temperature and wind in metres, as the driver computes them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dephy.physics import G
from dephy_orchidee.model.defects import DefectError
from dephy_orchidee.model.forcing import Field, Forcing
from dephy_orchidee.model.series import Values, combined, constant

DRIVER_RD = 287.05
"""The driver's gas constant of dry air, J/kg/K."""
DEFAULT_HEIGHT, DEFAULT_WIND_HEIGHT = 2.0, 10.0
"""The driver's HEIGHT_LEV1 and HEIGHT_LEVW, m."""
DEFAULT_HEIGHTS = (
    f"the heights in run.def. Their defaults are {DEFAULT_HEIGHT:g} m and"
    f" {DEFAULT_WIND_HEIGHT:g} m, for the temperature and the wind"
)


def level_height(a: float, b: float, pressure: Values | float, temperature: Values | float) -> Any:
    """Return z = (ps - (a + b ps)) / (rho g) in m, with rho that of dry air (Pa, K).

    This is the formula of the driver's forcing_tools.f90.

    >>> round(level_height(0, 0.995, 1e5, 288.0), 2)
    42.15
    """
    return ((1 - b) - a / pressure) * (DRIVER_RD / G) * temperature


def coefficients(constants: Mapping[str, float], for_wind: bool) -> tuple[float, float] | None:
    """Return A and B of a sigma or hybrid level. The wind's default to the temperature's."""
    for suffix in ("_uv", "") if for_wind else ("",):
        if f"Sigma{suffix}" in constants:
            return 0.0, constants[f"Sigma{suffix}"]
        if f"HybSigA{suffix}" in constants:
            return constants[f"HybSigA{suffix}"], constants[f"HybSigB{suffix}"]
    return None


def _height(forcing: Forcing, like: Field, for_wind: bool) -> Field:
    fields, constants = forcing.fields, forcing.constants
    if level := coefficients(constants, for_wind):
        a, b = level
        inputs = (fields["PSurf"].series, fields["Tair"].series)
        series = combined(lambda ps, t: level_height(a, b, ps, t), *inputs)
    elif "Levels" in fields:
        series = fields["Levels_uv" if for_wind and "Levels_uv" in fields else "Levels"].series
    else:
        metres = constants.get("Height_Lev1", DEFAULT_HEIGHT)
        if for_wind:
            metres = constants.get("Height_Levuv", metres) if constants else DEFAULT_WIND_HEIGHT
        series = constant(np.full(like.series.width, metres, like.series.dtype), like.axis.count)
    if series.count != like.axis.count:
        message = "the heights do not have as many records as the temperature and the wind"
        raise DefectError(like.source(0), "height", message)
    return replace(like, series=series, comment="")


def heights_in_metres(forcing: Forcing) -> dict[str, Field]:
    """Return `Levels` and `Levels_uv`, on the axes of the temperature and of the wind."""
    wind = forcing.fields.get("Wind_E") or forcing.fields["Wind"]
    return {
        "Levels_uv": _height(forcing, wind, for_wind=True),
        "Levels": _height(forcing, forcing.fields["Tair"], for_wind=False),
    }
