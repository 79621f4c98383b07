"""Rules on whether the forms of one quantity in an SCM file agree."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from dephy_core.arrays import Array
from dephy_core.check.findings import Finding, rule
from dephy_core.check.soundness import once_per_file, sound_fields
from dephy_core.io.reader import Contents
from dephy_core.model.field import Field, describe_place, locate_largest
from dephy_core.physics import thermo
from dephy_core.physics.constants import RD, G
from dephy_core.physics.forms import FORMS, convert_form
from dephy_core.physics.hydrostatics import height_from_pressure, pressure_from_temperature

LOWER_TROPOSPHERE = 0.7
"""Its top, as a share of the surface pressure."""


class _Limits(NamedTuple):
    """How far two forms may be apart: in their unit, or relative to their size."""

    slight: float
    gross: float
    relative: bool = True


_TEMPERATURE = _Limits(0.1, 1.0, relative=False)
_HUMIDITY = _Limits(0.002, 0.007)  # q mistaken for r is off by r: 0.01 in a moist lower troposphere
_TOTAL_WATER = _Limits(0.002, 0.2)  # cloud water is often left out
_TENDENCY = _Limits(0.02, 0.1)
_PRESSURE = _Limits(0.005, 0.01)
_HUR = _Limits(3.0, np.inf, relative=False)
_SMALL = 0.02  # of a field's largest value: relative differences count from there
_CONDENSATES = (("ql", "rl"), ("qi", "ri"))
_PAIRS = (("ta", "theta"), ("thetal", "theta"), ("qv", "rv"), ("qt", "rt"), ("qt", "qv"))

_Relation = tuple[str, Array, str, _Limits]  # a variable, what it should be, why, and how nearly


def _state_relations(v: Mapping[str, Array]) -> Iterator[_Relation]:
    """Yield what each form of the initial state should be, given the variables `v`."""
    pi, zero = thermo.exner(v["pa"]), np.zeros_like(v["pa"])
    ql, qi = (v.get(specific, v.get(ratio, zero)) for specific, ratio in _CONDENSATES)
    latent = thermo.condensate_warming(ql, qi) / pi
    if "theta" in v:
        yield "ta", pi * v["theta"], "theta and pa give", _TEMPERATURE
        yield "thetal", v["theta"] - latent, "theta and the condensate give", _TEMPERATURE
    elif "ta" in v:
        yield "thetal", v["ta"] / pi - latent, "ta, pa and the condensate give", _TEMPERATURE
    if "rv" in v:
        yield "qv", thermo.specific_humidity(v["rv"]) * (1 - ql - qi), "rv gives", _HUMIDITY
    if "rt" in v:
        yield "qt", thermo.specific_humidity(v["rt"]), "rt gives", _HUMIDITY
    if "qv" in v:
        yield "qt", v["qv"] + ql + qi, "qv + ql + qi is", _TOTAL_WATER
        for specific, ratio in _CONDENSATES:
            if ratio in v:
                yield specific, v[ratio] * (1 - v["qv"]), f"{ratio} gives", _Limits(0.05, np.inf)
    if {"ta", "rv", "hur"} <= v.keys():
        # Saturation formulas differ by several % in the cold, and nobody needs hur above 150 %.
        hur = thermo.relative_humidity(v["pa"], v["ta"], v["rv"])
        yield "hur", np.where((v["ta"] > 250) & (hur < 150), hur, v["hur"]), "rv gives", _HUR
    if {"zh", "ta", "ps"} <= v.keys():
        qv = v.get("qv", zero)[0]
        expected = pressure_from_temperature(v["zh"][0], v["ta"][0], qv, v["ps"][0])
        # Across thick layers, integrating in z and in ln p differ: anything between them is right.
        other = height_from_pressure(expected, v["ta"][0], qv, v["ps"][0])
        doubt = expected * np.abs(other - v["zh"][0]) * G / (RD * v["ta"][0])
        expected = np.clip(v["pa"][0], expected - doubt, expected + doubt)
        yield "pa", expected[None], "ps, zh and ta give", _PRESSURE


def _forcing_relations(v: Mapping[str, Array]) -> Iterator[_Relation]:
    """Yield what each form of a forcing should be, given the variables `v`."""
    pi = thermo.exner(v.get("pa_forc", v["pa"]))
    for pattern in ("tn{}_adv", "tn{}_rad", "{}_nud"):
        for form, source in _PAIRS:
            given = pattern.format(source)
            if given not in v or pi.shape not in (v[given].shape, v["pa"].shape):
                continue
            target = pattern == "{}_nud"
            if target and (form, source) in (("thetal", "theta"), ("qt", "qv")):
                continue  # a target may hold cloud
            ratio = FORMS[source].ratio
            r = v.get(ratio, np.zeros_like(v["pa"])) if ratio and not target else None
            limits = (_TEMPERATURE if form == "ta" else _HUMIDITY) if target else _TENDENCY
            expected = convert_form(v[given], source, form, pi, r)[0]
            yield pattern.format(form), expected, f"{given} gives", limits
    for name in ("zh", "pa"):
        if name in v and f"{name}_forc" in v:
            expected = np.array(v[f"{name}_forc"])
            expected[0] = v[name][0]
            yield f"{name}_forc", expected, f"{name} is", _Limits(0.02, 0.1)


def _judge(
    field: Field, expected: Array, why: str, limits: _Limits, pa: Array
) -> Iterator[Finding]:
    """Yield an error if a field is far from what is expected low down, or else a warning."""
    values = field.values
    apart = np.abs(values - expected)
    if not apart.any():
        return
    size = np.maximum(np.abs(values), np.abs(expected))
    if limits.relative:
        apart = apart / np.maximum(size, _SMALL * size.max())
    if apart.max() <= limits.slight:
        return
    # Each level counts by its depth in pressure, so that the verdict does not depend on the grid.
    depth = np.abs(np.gradient(pa)) if len(pa) > 1 else np.ones(1)
    is_low = pa > LOWER_TROPOSPHERE * pa[0]
    counts = is_low & (size > _SMALL * np.where(is_low, size, 0).max())
    weight = np.where(counts, depth, 0)
    gross = weight[apart > limits.gross].sum() > 0.5 * weight.sum()
    index = locate_largest(np.where(counts, apart, 0) if gross else apart)
    unit = "" if field.units == "1" else f" {field.units}"
    extent = "they disagree through the lower troposphere"
    if not gross:
        low = weight[apart > limits.slight].any()
        extent = "this is where they differ most" if low else "they differ only aloft"
    message = f"it is {values[index]:.6g}{unit}, but {why} {expected[index]:.6g}; {extent}"
    place, value = describe_place(field, index), float(values[index])
    yield Finding(message, field.name, place, value, "error" if gross else "warning")


@once_per_file
def _disagreements(contents: Contents) -> list[Finding]:
    fields = sound_fields(contents) if contents.kind == "SCM" else {}
    v = {name: field.values for name, field in fields.items()}
    relations = [*_state_relations(v), *_forcing_relations(v)] if "pa" in v else []
    return [
        finding
        for name, expected, why, limits in relations
        if name in fields and expected.shape == v[name].shape
        for finding in _judge(fields[name], expected, why, limits, v["pa"][0])
    ]


@rule(
    "forms-disagree",
    "error",
    "Find out which of the two forms is right, and derive the other from it.",
)
def forms_disagree(contents: Contents) -> Iterator[Finding]:
    """Two forms of one quantity in an SCM file disagree through most of the lowest 30 % of the air.
    The limits are 1 K for temperatures, 0.7 % between q and r, 10 % for tendencies, and 1 %
    between pa and the pressure that ps, zh and ta give.
    """
    return (each for each in _disagreements(contents) if each.severity == "error")


@rule(
    "forms-differ",
    "warning",
    "Models that read different forms will not run the same case. Derive one form from the other.",
)
def forms_differ(contents: Contents) -> Iterator[Finding]:
    """Two forms of one quantity in an SCM file differ slightly, at a few levels, or only in the
    upper air. The limits are 0.1 K for temperatures, 0.2 % between q and r, 0.5 % for pressure,
    2 % for tendencies, and 3 percentage points for hur.
    """
    return (each for each in _disagreements(contents) if each.severity == "warning")
