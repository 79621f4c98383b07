"""Unit conversion: everyday units from a short table, anything else through MetPy.

The table keeps MetPy's second of import time off the common path. Tests hold it to MetPy.
"""

import re
from functools import lru_cache
from typing import Any

import numpy as np

from dephy_core.arrays import Array
from dephy_core.errors import DephyError

_Powers = tuple[int, int, int, int]  # of m, kg, s and K

_FACTORS: dict[_Powers, dict[str, float]] = {
    (0, 0, 0, 0): {"1": 1, "%": 0.01, "percent": 0.01, "ppm": 1e-6},
    (1, 0, 0, 0): {"m": 1, "km": 1e3, "cm": 0.01, "mm": 1e-3},
    (0, 1, 0, 0): {"kg": 1, "g": 1e-3},
    (0, 0, 1, 0): {
        **dict.fromkeys(("s", "seconds"), 1),
        **dict.fromkeys(("min", "minutes"), 60),
        **dict.fromkeys(("h", "hr", "hour", "hours"), 3600),
        **dict.fromkeys(("d", "day", "days"), 86400),
    },
    (0, 0, 0, 1): {"K": 1},
    (-1, 1, -2, 0): {"Pa": 1, "hPa": 100, "kPa": 1e3, "mbar": 100},
    (2, 1, -3, 0): {"W": 1},
}
_ATOMS = {name: (size, powers) for powers, some in _FACTORS.items() for name, size in some.items()}
_TERM = re.compile(r"(/?)\s*([A-Za-z%]+|1)(?:(?:\^|\*\*)?(-?\d))?(?:[\s.*]+|(?=/)|$)")
_CELSIUS = re.compile(r"°\s?C|deg(?:rees?)?[_ ]?C(?:elsius)?\b|^[Cc]elsius$|^C$")
_SPELLINGS = {"-": "1", "": "1", "0-1": "1", "mb": "hPa", "ppmv": "ppm", "k": "K", "pa": "Pa"}
_ANGLE = re.compile(r"(deg|degrees?|°)(_?(north|east|N|E))?")
_SUPERSCRIPTS = str.maketrans("⁻¹²³−·", "-123- ")  # noqa: RUF001


def _tidy(units: str) -> str:
    units = units.strip().translate(_SUPERSCRIPTS)
    if _ANGLE.fullmatch(units):
        return "degree"
    return _SPELLINGS.get(units) or _CELSIUS.sub("degC", units)


def _everyday(units: str) -> tuple[float, float, _Powers] | None:
    """Return the factor and offset to SI and the dimension, or None if the table cannot."""
    if units == "degC":
        return 1.0, 273.15, _ATOMS["K"][1]
    units = units.replace("degC", "K")  # within a product it is a difference
    factor, powers, position, divided = 1.0, (0, 0, 0, 0), 0, False
    while position < len(units):
        term = _TERM.match(units, position)
        if term is None or term[2] not in _ATOMS:
            return None
        # "g/kg m/s" and "g/kg day-1" are plain; in "g/kg day" the day may be a divisor.
        if divided and not term[1] and not re.search(r"/|-\d", units[position:]):
            raise DephyError(f"the unit {units!r} is ambiguous: put a / before each divisor")
        divided = bool(term[1])
        power = int(term[3] or 1) * (-1 if divided else 1)
        scale, (m, kg, s, k) = _ATOMS[term[2]]
        factor *= scale**power
        a, b, c, d = powers
        powers = (a + power * m, b + power * kg, c + power * s, d + power * k)
        position = term.end()
    return factor, 0.0, powers


def is_everyday(units: str) -> bool:
    """Return whether the short table knows this unit."""
    try:
        return _tidy(units) == "degree" or _everyday(_tidy(units)) is not None
    except DephyError:
        return True


def _through_metpy(source: str, target: str) -> tuple[float, float] | None:
    from metpy.units import units
    from pint import DimensionalityError

    try:
        # Pint evaluates its input: a tower of powers would never finish.
        if len(source) > 80 or re.search(r"[\d)]\s*(\*\*|\^)", source):
            raise ValueError(source)
        zero, one = units.Quantity(np.array([0.0, 1.0]), units.Unit(source)).m_as(target)
    except DimensionalityError:
        return None
    except Exception:  # pint's parser raises many kinds
        raise DephyError(f"unknown unit {source!r}") from None
    return float(one - zero), float(zero)


@lru_cache(maxsize=512)
def conversion(source: str, target: str) -> tuple[float, float] | None:
    """Return (factor, offset) from one unit to another, or None if their dimensions differ."""
    source, target = _tidy(source), _tidy(target)
    if source == target:
        return 1.0, 0.0
    old, new = _everyday(source), _everyday(target)
    if old is None or new is None:
        return _through_metpy(source, target)
    return (old[0] / new[0], (old[1] - new[1]) / new[0]) if old[2] == new[2] else None


def convert_units(values: Any, source: str, target: str, *, difference: bool = False) -> Array:
    """Return `values` in the unit `target`. With `difference`, 1 degC is 1 K.

    >>> print(convert_units(-2, "K/day", "K s-1").round(8))
    -2.315e-05
    """
    if not isinstance(source, str):
        raise DephyError(f"a unit is text, such as {target!r}, not {source!r}")
    found = conversion(source, target)
    if found is None:
        raise DephyError(f"the unit {source!r} cannot be converted to {target!r}")
    factor, offset = found
    return np.asarray(values, dtype=float) * factor + (0.0 if difference else offset)
