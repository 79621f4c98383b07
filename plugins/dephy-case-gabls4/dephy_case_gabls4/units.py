"""Units as the format and the models spell them."""

from __future__ import annotations

import re
from functools import lru_cache

from dephy import DephyError
from dephy.toolkit import convert_units

_WHOLE = {"0-100": "%", "0 100": "%", "0 1": "1", "0..1": "1", "kelvin": "K", "sec": "s"}
_WHOLE |= {"second": "s", "meter": "m", "meters": "m", "metres": "m"}
_PARTS = (
    (r"[\[\]{}]", ""),
    (r"\bKg\b", "kg"),
    (r"\b(K|W|kg)(?=m(?![a-z]))", r"\1 "),  # Km/s is K m/s
    (r"\bms(?=\^?-)", "m s"),
    (r"\(?\b(k?g)/kg\)?(?=[ .*])", r"\1 kg-1"),
)


def _plain(units: str) -> str:
    for pattern, replacement in _PARTS:
        units = re.sub(pattern, replacement, units)
    return _WHOLE.get(units.strip().lower(), units.strip())


@lru_cache(maxsize=512)
def conversion(source: str, target: str) -> tuple[float, float]:
    """Return the factor and the offset from one unit to another.

    >>> conversion("[K.m/s]", "Km/s"), conversion("kg m-2 s-1", "mm/day")
    ((1.0, 0.0), (86400.0, 0.0))
    """
    old, new = _plain(source), _plain(target)
    if new == "mm/day" and "kg" in old:
        new = "kg/m2/day"
    try:
        if len(old) > 60:
            raise DephyError("too long")
        zero = float(convert_units(0, old, new))
        return float(f"{float(convert_units(1, old, new, difference=True)):.12g}"), zero
    except DephyError:
        raise DephyError(f"the unit {source[:60]!r} cannot be converted to {target!r}") from None


def try_conversion(source: object, target: str) -> tuple[float, float] | None:
    """Return the conversion, or None if `source` is not a unit of that quantity."""
    try:
        return conversion(source, target) if isinstance(source, str) else None
    except DephyError:
        return None
