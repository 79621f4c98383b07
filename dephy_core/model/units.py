"""Units as people and files spell them, and the conversion from one to another.

A unit is first read as UDUNITS reads it. If that gives no quantity of the wanted kind, looser
readings are tried: "Km/s" is K m/s for a heat flux, and "Km" is km for a height.
"""

import math
import re
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import product
from typing import Any

import numpy as np

from dephy_core.arrays import Array
from dephy_core.errors import DephyError, require_choice
from dephy_core.model.unit_names import Fraction, Unit, everyday_unit, metpy_unit
from dephy_core.model.vocabulary import VARIABLES, Variable
from dephy_core.physics.constants import OZONE_PER_AIR

_LONGEST = 120  # characters
_CHARACTERS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−·×º˚µμ[]{}", "-0123456789-  °°uu()()", "\0")  # noqa: RUF001
_DEGREE = r"(?i)(?<![a-z_])(?:deg(?:rees?|s)?\.?|°)[ _]*"
_REWRITINGS = (
    (r"^\(?\s*(-*|~|0\s*(-|\.\.| )\s*1)\s*\)?$", "1"),
    (r"^\(?0\s*(-|\.\.| )\s*100\)?$|^% ?RH$", "%"),
    # The word "degree" before a scale of temperature is no angle.
    (_DEGREE + r"k(elvins?)?(?![a-z])", " K"),
    (_DEGREE + r"c(el[sc]ius|entigrade)?(?![a-z])|^oC\b|℃", " C"),
    (_DEGREE + r"f(ahrenheit)?(?![a-z])|℉", " F"),
    (r"^(?i:degrees)$|^degs$", "degree"),  # or the s would be read as south
    (_DEGREE + r"(n|north|e|east|true)$", "degree"),
    (_DEGREE + r"(s|south|w|west)$", "degree_west"),
    (r"(?i)\sper\s", "/"),
    (r"\b(?:square|sq) +([a-z]+)|([a-z]+) +squared", r"\1\2^2"),
    (r"\bcubic +([a-z]+)|([a-z]+) +cubed", r"\1\2^3"),
    (r"(?<=[\d)a-zA-Z])\((-\d)\)", r"\1"),  # m{-2}
    (r"/\s*(\d+) ?([a-zA-Z]+)", r"/(\1 \2)"),  # mm/3h
)
_LOOSE_REWRITINGS = (
    (r"\(?of water( equivalent)?\)?|(H2O|CO2)\b", ""),
    (r"\b(K|M?J|[wW]|[kK]g|g|Pa)(?=(m|kg|s)+(?![a-z]))", r"\1 "),  # Wm-2
    (r"\b([cm]?m)(?=s(?![a-z]))", r"\1 "),  # ms-1
    (r"(?i)/\s*m(\^|\*\*)?2[ .*]?s$", "/m2/s"),
)
# No rewriting changes such a text, so a usual build need not compile their patterns.
_PLAIN = re.compile(r"1|(?:(?:K|min|m|seconds|s|h|kg|g|Pa|W|day)(?:-?\d)?[ /]?)+")
_NUMBER = r"\d+(?:\.\d+|\.(?=[eE\s]))?(?:[eE][-+]?\d+)?|\.\d+"
_FACTOR = re.compile(
    rf"\s*(?P<operator>[/*.]?)\s*(?:(?P<number>{_NUMBER})|(?P<word>[^\W\d]+|[%°‰])|(?P<group>\())"
)
_POWER = re.compile(
    r"\s*(?:\^|\*\*)\s*(?:\(([-+]?[\d.]+)(?:/([1-9]))?\)|([-+]?\d+(?:\.\d+)?))|([-+]?\d+)"
)
_RATIOS: tuple[tuple[dict[str, float], Fraction], ...] = (
    ({"kg": 1}, "mass"),
    ({"mol": 1}, "moles"),
    ({"m": 3}, "moles"),  # in a gas, by volume is by moles
)

_Lookup = Callable[[str], Unit | None]
_Factors = list[tuple[Unit, float]]


def _factors(text: str, lookup: _Lookup) -> tuple[_Factors, str]:
    """Return each factor with its power, from left to right, and the text after the last."""
    factors: _Factors = []
    while match := _FACTOR.match(text):
        text = text[match.end() :]
        if match["group"]:
            inner, text = _factors(text, lookup)
            if not inner or not text.lstrip().startswith(")"):
                raise ValueError(text)
            text = text.lstrip()[1:]
        elif unit := Unit(float(match["number"])) if match["number"] else lookup(match["word"]):
            inner = [(unit, 1.0)]
        else:
            raise ValueError(text)
        power = 1.0
        if raised := _POWER.match(text):
            if raised[4] and match["number"] not in (None, "10"):  # "1-6" is a range
                raise ValueError(text)
            power = float(raised[1] or raised[3] or raised[4]) / float(raised[2] or 1)
            text = text[raised.end() :]
        if match["operator"] == "/":
            power = -power
        factors += [(unit, own * power) for unit, own in inner]
    return factors, text


def _fraction(factors: _Factors) -> Fraction | None:
    """Return whether a product holds a ratio by mass or by moles."""
    for kind, fraction in _RATIOS:
        signs = {
            power > 0
            for unit, power in factors
            if {name: own * abs(power) for name, own in unit.powers.items()} == kind
        }
        if len(signs) == 2:
            return fraction
    return next((unit.fraction for unit, _ in factors if unit.fraction), None)


def _parse(text: str, lookup: _Lookup) -> Unit | None:
    """Return the unit that a text spells, or None if it spells none."""
    try:
        factors, rest = _factors(text, lookup)
        factor = math.prod(unit.factor**power for unit, power in factors)
    except (ValueError, ArithmeticError):
        return None
    if rest.strip() or not isinstance(factor, float) or not 1e-60 < abs(factor) < 1e60:
        return None
    powers: dict[str, float] = {}
    for unit, power in factors:
        for name, own in unit.powers.items():
            powers[name] = powers.get(name, 0) + own * power
    powers = {name: round(power, 6) for name, power in powers.items() if round(power, 6)}
    # Celsius has its offset only where it stands alone. In a product it is a difference.
    physical = [(unit, power) for unit, power in factors if unit.powers]
    offset = physical[0][0].offset if len(physical) == 1 and physical[0][1] == 1 else 0.0
    return Unit(factor, powers, offset, _fraction(factors))


def _rewritten(text: str, rewritings: tuple[tuple[str, str], ...]) -> str:
    for pattern, replacement in rewritings:
        text = re.sub(pattern, replacement, text)
    return text


def _tidy(units: str) -> str:
    text = units.translate(_CHARACTERS).strip() or "1"
    return text if _PLAIN.fullmatch(text) else _rewritten(text, _REWRITINGS)


def _readings(units: str) -> list[Unit]:
    """Return what a text may mean, the strictest reading first."""
    if len(units) > _LONGEST:
        raise DephyError(f"unknown unit {units[:40]!r}...: it has over {_LONGEST} characters")
    text = _tidy(units)
    loose, any_case = _rewritten(text, _LOOSE_REWRITINGS), partial(everyday_unit, any_case=True)
    tried = [_parse(text, everyday_unit), _parse(loose, any_case), _parse(text, any_case)]
    if not any(tried):
        tried = [_parse(text, lambda word: everyday_unit(word) or metpy_unit(word))]
    if not any(tried):
        raise DephyError(f"unknown unit {units!r}")
    return [unit for unit in tried if unit]


def is_everyday(text: str) -> bool:
    """Return whether a text is plainly a unit, and no number or word. MetPy is not asked."""
    tidy = _tidy(text[:_LONGEST])
    return tidy == "1" or (
        re.search(r"[%°a-df-zA-DF-Z]", tidy) is not None and _parse(tidy, everyday_unit) is not None
    )


def is_unit(text: str) -> bool:
    """Return whether `convert_units` understands a text as a unit of anything.

    Parameters
    ----------
    text
        A label, such as a variable's attribute `units`.

    Examples
    --------
    >>> is_unit("mb/hr"), is_unit("see the paper")
    (True, False)
    """
    try:
        return bool(_readings(text))
    except DephyError:
        return False


def _alike(source: str, target: str) -> Iterator[tuple[Unit, Unit]]:
    """Yield the readings of two units that have the same dimension."""
    for old, new in product(_readings(source), _readings(target)):
        if old.powers == new.powers:
            yield old, new


@lru_cache(maxsize=512)
def conversion(source: str, target: str) -> tuple[float, float] | None:
    """Return (factor, offset) from one unit to another, or None if their dimensions differ."""
    if source.strip() == target.strip():
        return 1.0, 0.0
    for old, new in _alike(source, target):
        if old.fraction and new.fraction and old.fraction != new.fraction:
            raise DephyError(
                f"the unit {source!r} is a fraction by {old.fraction}, but {target!r} is one by"
                f" {new.fraction}: convert it with the molar masses"
            )
        # A long product is rounded, but the same unit in another spelling must change nothing.
        factor = old.factor / new.factor
        if math.isclose(factor, 1, rel_tol=1e-14):
            factor = 1.0
        return factor, (old.offset - new.offset) / new.factor
    divided = re.sub(r"(/\s*[\w^-]+)[ .*]+(?=[a-zA-Z]+\d?$)", r"\1/", source.strip())
    if divided != source.strip() and any(_alike(divided, target)):
        raise DephyError(f"the unit {source!r} is ambiguous: put a / before each divisor")
    return None


def unit_conversion(source: str, target: str) -> tuple[float, float]:
    """Return the factor and the offset that take values from one unit to another.

    Parameters
    ----------
    source, target
        Units, spelled as for `convert_units`.

    Raises
    ------
    DephyError
        If a unit is not understood, or the two measure different things.

    Examples
    --------
    >>> unit_conversion("mb", "Pa"), unit_conversion("deg C", "K")
    ((100.0, 0.0), (1.0, 273.15))
    """
    if not isinstance(source, str):
        raise DephyError(f"a unit is text, such as {target!r}, not {source!r}")
    found = conversion(source, target)
    if found is None:
        raise DephyError(f"the unit {source!r} cannot be converted to {target!r}")
    return found


def convert_units(values: Any, source: str, target: str, *, difference: bool = False) -> Array:
    """Return values in another unit.

    An angle converts only to an angle, and a fraction by mass never to one by moles.

    Parameters
    ----------
    values
        Numbers in the unit `source`.
    source, target
        Units as UDUNITS or MetPy spell them, or as files often do: "deg K/day", "mb/hr", "Wm-2".
    difference
        Whether the values are differences, so that 1 degC is 1 K.

    Examples
    --------
    >>> print(convert_units(-2, "K/day", "K s-1").round(8))
    -2.315e-05
    """
    factor, offset = unit_conversion(source, target)
    return np.asarray(values, dtype=float) * factor + (0.0 if difference else offset)


def format_conversion(variable: Variable, units: str) -> tuple[float, float]:
    """Return the factor and the offset from a unit to the one that the format gives a variable."""
    factor, offset = unit_conversion(units, variable.units)
    if variable.fraction is None or units.strip() == variable.units:
        return factor, offset
    given = next(_alike(units, variable.units))[0].fraction
    if given == "mass" and variable.name == "o3":
        return factor / OZONE_PER_AIR, offset
    if variable.fraction == "mass" and given is None and re.search(r"(?i)\bpp[mb]\b", units):
        raise DephyError(
            f"the unit {units!r} may be by mass or by moles: write it as mg/kg if it is by mass"
        )
    if given not in (None, variable.fraction):
        raise DephyError(
            f"the unit {units!r} is a fraction by {given}, but {variable.name} is one by"
            f" {variable.fraction}: convert it with the molar masses"
        )
    return factor, offset


def to_format_units(name: str, values: Any, units: str, *, difference: bool = False) -> Array:
    """Return a variable's values in the unit that the format gives it.

    Unlike `convert_units`, it knows what the variable is. Ozone by mass becomes a mole fraction,
    and a humidity by moles or by volume is refused.

    Parameters
    ----------
    name
        A key of `dephy.VARIABLES`.
    values
        Numbers in `units`.
    units
        Their unit, spelled as for `convert_units`.
    difference
        Whether the values are differences, so that 1 degC is 1 K.

    Examples
    --------
    >>> print(f"{to_format_units('o3', 1e-7, 'kg/kg'):.3g}")
    6.03e-08
    """
    require_choice("variable", name, VARIABLES)
    factor, offset = format_conversion(VARIABLES[name], units)
    return np.asarray(values, dtype=float) * factor + (0.0 if difference else offset)
