"""Two versions of a variable, on the points where both have data."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dephy_core.arrays import Array
from dephy_core.model.field import MAX_VALUES, Field, at_times, describe_level, describe_place

_ROUNDING = 1e-6


@dataclass(frozen=True)
class Overlap:
    """Two arrays of one shape."""

    a: Array
    b: Array
    grid: Field | None = None
    """A field on their times and levels."""
    partial: bool = False
    """Whether one of the two reaches further than the other."""
    spans: tuple[str, str] = ("", "")

    def place(self, index: tuple[int, ...]) -> str:
        """Return where a value lies."""
        return describe_place(self.grid, index) if self.grid else f"index {list(index)}"


def _inside(points: Array, *others: Array) -> NDArray[np.bool_]:
    slack = _ROUNDING * np.abs(points)
    low, high = max(each.min() for each in others), min(each.max() for each in others)
    return (points >= low - slack) & (points <= high + slack)


def _points(a: Array, b: Array, exact: bool) -> Array:
    """Return the points of both or, where one grid only samples the other, of the coarser."""
    a, b = a[_inside(a, b)], b[_inside(b, a)]
    if exact or not len(a) or not len(b):
        return np.union1d(a, b)
    return np.sort(a if len(a) <= len(b) else b)


def _span(field: Field) -> str:
    parts = [] if field.initial else [f"{field.times[0]:g} to {field.times[-1]:g} s"]
    if field.levels is not None:
        parts.append(" to ".join(describe_level(z, field.axis) for z in field.levels[0, [0, -1]]))
    return ", ".join(parts)


def _same_ends(a: Array, b: Array) -> bool:
    return bool(np.allclose([a.min(), a.max()], [b.min(), b.max()], rtol=10 * _ROUNDING, atol=1e-3))


def overlap(a: Field, b: Field, *, exact: bool, within: Sequence[Field] = ()) -> Overlap | None:
    """Return both on common points, or None if they have none.

    With `exact`, as for DEF files, each is a broken line and every corner counts. Otherwise the
    coarser grid is used. Only the span of the fields `within` is kept.
    """
    if not a.values.size or not b.values.size:
        return None
    times = _points(a.times, b.times, exact)
    if spans := [each.times for each in within if not each.initial and not a.initial]:
        times = times[_inside(times, *spans)]
    if not len(times):
        return None
    partial, described = not _same_ends(a.times, b.times), (_span(a), _span(b))
    a, b = at_times(a, times), at_times(b, times)
    if a.levels is None or b.levels is None:
        return Overlap(a.values, b.values, a, partial, described)
    partial = partial or not _same_ends(a.levels[0], b.levels[0])
    # SCM files that start on one grid are compared level by level, however their levels then move.
    rows = slice(None) if exact else slice(1)
    if a.levels.shape == b.levels.shape and np.allclose(
        a.levels[rows], b.levels[rows], _ROUNDING, 0
    ):
        levels, x, y = a.levels, a.values, b.values
    else:
        size = len(times) * (a.levels.shape[1] + b.levels.shape[1])
        row = _points(a.levels[0], b.levels[0], exact and size < MAX_VALUES)
        if not len(row):
            return None
        levels = np.broadcast_to(row, (len(times), len(row)))
        x, y = a.at(times, row), b.at(times, row)
    spans = [each.levels[0] for each in within if each.levels is not None and each.axis == a.axis]
    keep = _inside(levels[0], *spans) if spans else np.ones(levels.shape[1], bool)
    if not keep.any():
        return None
    grid = Field(a.name, x[:, keep], times, levels[:, keep], a.axis, a.initial)
    return Overlap(x[:, keep], y[:, keep], grid, partial, described)
