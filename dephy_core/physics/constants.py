"""Physical constants, with the values that the published DEPHY drivers were made with."""

RD = 287.0597
"""Gas constant of dry air, J/kg/K."""
RV = 461.525
"""Gas constant of water vapour, J/kg/K."""
CP = 3.5 * RD
"""Specific heat of dry air at constant pressure, J/kg/K."""
G = 9.80665
"""Gravity, m/s2."""
LV = 2.5008e6
"""Latent heat of vaporisation, J/kg."""
LS = 2.8345e6
"""Latent heat of sublimation, J/kg."""
P0 = 1.0e5
"""Reference pressure of potential temperature, Pa."""
KAPPA = RD / CP
EPSILON = 0.6219569
"""Molar mass of water over that of dry air, as in the published humidity conversions."""
