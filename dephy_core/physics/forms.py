"""One form of temperature or humidity in terms of another, for clear air."""

from dephy_core.arrays import Array
from dephy_core.physics.thermo import mixing_ratio, specific_humidity

NEAREST_FORMS = {
    "ta": ("theta", "thetal"),
    "theta": ("ta", "thetal"),
    "thetal": ("theta", "ta"),
    "qv": ("qt", "rv", "rt"),
    "qt": ("qv", "rt", "rv"),
    "rv": ("rt", "qv", "qt"),
    "rt": ("rv", "qt", "qv"),
}
"""The forms that each form is derived from, by preference."""


def convert_form(
    values: Array, source: str, target: str, exner: Array, r: Array | None = None
) -> tuple[Array, str]:
    """Return `values` in another form, and the formula, with {} for the source.

    With the air's mixing ratio `r`, the values are changes (tendencies or fluxes), and
    dq = dr / (1 + r)^2. Without it they are states, and q = r / (1 + r).
    """
    if source == "ta":
        return values / exner, "{0} / exner"
    if target == "ta":
        return values * exner, "exner {0}"
    if source[0] == target[0]:
        return values, "{0}"
    ratio = f"the initial r{source[1]}"
    if target[0] == "q":
        if r is None:
            return specific_humidity(values), "{0} / (1 + {0})"
        return values / (1 + r) ** 2, f"{{0}} / (1 + r)^2, with r {ratio}"
    if r is None:
        return mixing_ratio(values), "{0} / (1 - {0})"
    return values * (1 + r) ** 2, f"{{0}} (1 + r)^2, with r {ratio}"
