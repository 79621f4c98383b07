"""The parts of a file that are fit for physical tests, so that one fault gives one finding."""

from collections.abc import Mapping
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from dephy_core.arrays import Array
from dephy_core.build.column import initial_column
from dephy_core.build.grids import Plan
from dephy_core.build.record import Record
from dephy_core.errors import DephyError
from dephy_core.io.reader import Contents
from dephy_core.model.drivers import temperature_of
from dephy_core.model.field import Field, levels_of
from dephy_core.model.setup import missing_state
from dephy_core.model.validity import Departure, impossible_values, structural_defects
from dephy_core.model.vocabulary import VARIABLES

_verdicts: WeakKeyDictionary[Contents, dict[str, list[Departure]]] = WeakKeyDictionary()
_columns: WeakKeyDictionary[Contents, dict[str, Array]] = WeakKeyDictionary()


def is_derived_hur(name: str, fields: Mapping[str, Field]) -> bool:
    """Return whether this is a hur that only restates another humidity, whatever that gives."""
    return name == "hur" and any(other in fields for other in ("qv", "qt", "rv", "rt"))


def value_defects(contents: Contents) -> dict[str, list[Departure]]:
    """Return the impossible values of each variable that is whole and in order."""
    if contents not in _verdicts:
        fields = contents.fields
        whole = {n: f for n, f in fields.items() if not any(structural_defects(f))}
        for name in [name for name in whole if is_derived_hur(name, fields)]:
            whole[name] = replace(whole[name], values=np.minimum(whole[name].values, 100.0))
        _verdicts[contents] = {name: list(impossible_values(f)) for name, f in whole.items()}
    return _verdicts[contents]


def sound_fields(contents: Contents) -> dict[str, Field]:
    """Return the format's variables that are whole, in order and within their bounds."""
    verdicts = value_defects(contents).items()
    return {name: contents.fields[name] for name, bad in verdicts if not bad and name in VARIABLES}


def column(contents: Contents) -> dict[str, Array]:
    """Return every form of the initial state on the levels of its temperature; empty if unsound."""
    if contents not in _columns:
        _columns[contents] = _column(sound_fields(contents))
    return _columns[contents]


def _column(fields: Mapping[str, Field]) -> dict[str, Array]:
    if any(missing_state(fields)):
        return {}
    sounding = temperature_of(fields)
    levels, axis = levels_of(sounding)[0], sounding.axis or "zh"
    ps = fields["ps"].values[0]
    levels = levels[(levels <= ps) & (levels > 0) if axis == "pa" else levels >= 0]
    try:
        return initial_column(fields, levels, axis, Plan(), Record()) if len(levels) > 1 else {}
    except DephyError:
        return {}
