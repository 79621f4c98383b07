"""The names of units: everyday ones from a table, and any other from MetPy.

The table keeps MetPy's second of import time off the common path. Tests hold it to UDUNITS,
and docs/drivers/units.md lists where it departs on purpose.
"""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias

Fraction: TypeAlias = Literal["mass", "moles"]


class Unit(NamedTuple):
    """A unit in terms of SI: a value x in it is `factor * x + offset`."""

    factor: float = 1.0
    powers: Mapping[str, float] = {}
    """Of m, kg, s, K, mol and rad. Unlike in SI, an angle has a dimension of its own."""
    offset: float = 0.0
    fraction: Fraction | None = None
    """Whether it holds a ratio by mass, as g/kg does, or by moles, as ppmv does."""


def _unit(factor: float = 1.0, **powers: float) -> Unit:
    return Unit(factor, powers)


_DEGREE = math.pi / 180
_PRESSURE = {"kg": 1, "m": -1, "s": -2}
# Each key holds a unit's symbol, and then its names. These take a prefix.
_METRIC = {
    "m meter metre": _unit(m=1),
    "g gram": _unit(1e-3, kg=1),
    "s second sec": _unit(s=1),
    "K kelvin": _unit(K=1),
    "mol mole": _unit(mol=1),
    "Hz hertz": _unit(s=-1),
    "N newton": _unit(kg=1, m=1, s=-2),
    "Pa pascal": _unit(**_PRESSURE),
    "bar bar": _unit(1e5, **_PRESSURE),
    "J joule": _unit(kg=1, m=2, s=-2),
    "W watt": _unit(kg=1, m=2, s=-3),
}
_PREFIXES = {"n nano": 1e-9, "u micro": 1e-6, "m milli": 1e-3, "c centi": 1e-2, "d deci": 0.1}
_PREFIXES |= {" ": 1.0, "h hecto": 1e2, "k kilo": 1e3, "M mega": 1e6}
_OTHERS = {
    "% percent percentage pct": _unit(0.01),
    "1 fraction dimensionless unitless none": _unit(),
    "ppm ppm": _unit(1e-6),
    "ppb ppb": _unit(1e-9),
    "ppmv ppmv": Unit(1e-6, fraction="moles"),
    "ppbv ppbv": Unit(1e-9, fraction="moles"),
    "pptv pptv": Unit(1e-12, fraction="moles"),
    "ppmm ppmw": Unit(1e-6, fraction="mass"),
    "min minute min": _unit(60, s=1),
    "h hour hr": _unit(3600, s=1),
    "d day": _unit(86400, s=1),
    "gpm gpm": _unit(m=1),
    "in inch inches": _unit(0.0254, m=1),
    "ft foot feet": _unit(0.3048, m=1),
    "mph mph": _unit(0.44704, m=1, s=-1),
    "kph kph kmh": _unit(1 / 3.6, m=1, s=-1),
    "mps mps": _unit(m=1, s=-1),
    "mmHg mmhg": _unit(133.322387415, **_PRESSURE),
    "inHg inhg": _unit(133.322387415 * 25.4, **_PRESSURE),
    "mb mb": _unit(100, **_PRESSURE),
    "kt knot kt kn": _unit(1852 / 3600, m=1, s=-1),
    "C celsius celcius": Unit(1.0, {"K": 1}, 273.15),
    "F fahrenheit": Unit(5 / 9, {"K": 1}, 459.67 * 5 / 9),
    "rad radian": _unit(rad=1),
    "° degree deg": _unit(_DEGREE, rad=1),
    "degree_west degree_south": _unit(-_DEGREE, rad=1),
}


def _tables() -> tuple[dict[str, Unit], dict[str, Unit]]:
    entries = dict(_OTHERS)
    for prefix, size in _PREFIXES.items():
        letter, word = prefix.split(" ")
        for spellings, unit in _METRIC.items():
            symbol, *names = spellings.split()
            key = " ".join([letter + symbol, *(word + name for name in names)])
            entries[key] = unit._replace(factor=size * unit.factor)
    symbols = {key.split()[0]: unit for key, unit in entries.items()}
    return symbols, {name: unit for key, unit in entries.items() for name in key.split()[1:]}


SYMBOLS, NAMES = _tables()
"""A symbol has one letter case. A name has any, and may be plural."""
# The symbols that mean the same to every reader in any case. In "MW" or "mw" the prefix is unsure.
_CASELESS = ("m", "km", "cm", "mm", "g", "kg", "s", "h", "K", "C", "W", "J", "Pa", "hPa", "kPa")
_BY_LOWER_CASE = {symbol.lower(): SYMBOLS[symbol] for symbol in _CASELESS}


def everyday_unit(word: str, *, any_case: bool = False) -> Unit | None:
    """Return the unit that a symbol or a name stands for, if the table has it."""
    lower = word.lower()
    found = SYMBOLS.get(word) or NAMES.get(lower) or NAMES.get(lower.removesuffix("s"))
    return found or (_BY_LOWER_CASE.get(lower) if any_case else None)


def metpy_unit(word: str) -> Unit | None:
    """Return the unit that MetPy knows by this one word, if it is linear in SI."""
    from metpy.units import units

    symbols = {"meter": "m", "kilogram": "kg", "second": "s", "kelvin": "K"}
    symbols |= {"mole": "mol", "radian": "rad"}
    try:
        zero, one, two = (units.Quantity(x, units.Unit(word)).to_base_units() for x in (0, 1, 2.0))
    except Exception:  # Pint's parser raises many kinds
        return None
    if not math.isclose(two.m - one.m, one.m - zero.m):  # such as the decibel
        return None
    powers = {symbols.get(name, name): power for name, power in one.unit_items()}
    powers.pop("count", None)
    return Unit(float(one.m - zero.m), powers, float(zero.m))
