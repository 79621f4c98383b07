"""Series and profiles of horizontal means, at the model's own times."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce

import numpy as np

from dephy import DephyError
from dephy.maps import ModelMap, Piece, join_pieces, stamp_at_ends
from dephy.toolkit import Array
from dephy_case_gabls4.format.clock import times_of
from dephy_case_gabls4.format.numerics import interpolate
from dephy_case_gabls4.native.notes import Quantity


@dataclass(frozen=True)
class Records:
    """Quantities that share their times."""

    source: str
    times: Array
    """In s since 00 UTC. For a mean over time, the end of its period."""
    data: dict[str, Quantity]
    levels: Mapping[str, Array] = field(default_factory=dict)
    """The heights of levf and levh, surface first."""
    period: float = 0.0
    """What each record is averaged over, in s; 0 for instantaneous ones."""

    def on(self, name: str, dim: str) -> Array:
        """Return a profile on levf or levh."""
        quantity = self.data[name]
        if quantity.dim == dim:
            return quantity.values
        return interpolate(self.levels[quantity.dim], quantity.values, self.levels[dim])

    def take(self, index: slice) -> Records:
        """Return some of the records."""
        data = {name: replace(each, values=each.values[index]) for name, each in self.data.items()}
        return replace(self, times=self.times[index], data=data)


def _levels(pieces: Mapping[str, Sequence[Piece]]) -> dict[str, Array]:
    levels: dict[str, Array] = {}
    for piece in (piece for some in pieces.values() for piece in some):
        z = np.sort(piece.coordinates["z"])
        known = levels.setdefault("levh" if piece.half else "levf", z)
        if known.shape != z.shape or not np.allclose(known, z, rtol=1e-5, atol=1e-4):
            raise DephyError(f"{piece.path}: {piece.variable} is on other levels than the rest")
    if "levf" not in levels:
        raise DephyError(f"{piece.path} has no profile on the full levels")
    if not -1e-3 <= (lowest := min(z[0] for z in levels.values())) <= 1000:
        raise DephyError(
            f"{piece.path}: the levels start at {lowest:g} m; they must be heights above the ground"
        )
    return levels


def read_records(
    model: ModelMap,
    part: str,
    pieces: Mapping[str, Sequence[Piece]],
    start: float,
    added: Mapping[str, float],
) -> Records:
    """Read the series or the profiles; `added` has the settings that the map adds to them."""
    section = model.sections[part]
    levels = _levels(pieces) if section.name == "profiles" else {}
    timed = {
        name: join_pieces(timed_pieces, partial(times_of, start=start))
        for name, some in pieces.items()
        if (timed_pieces := [piece for piece in some if "time" in piece.roles])
    }
    source = str(next(iter(pieces.values()))[0].path)
    if not timed:
        raise DephyError(f"{source}: nothing in [{section.name}] has a dimension of time")
    times = reduce(np.intersect1d, (each for each, _ in timed.values()))
    if not (times >= start).any():
        raise DephyError(
            f"{source}: the variables of [{section.name}] have no time in common within the period"
            " of the case"
        )
    times = times[times >= start]
    data = {}
    for name, (piece, *_) in pieces.items():
        entry = section.variables[name]
        if name in timed:
            values = timed[name][1][np.searchsorted(timed[name][0], times)]
        else:
            values = np.repeat(piece.column()[np.newaxis], len(times), axis=0)
        values = values[:, 0] if entry.levels == "lowest" else values
        if np.isinf(values).any() or np.abs(np.nan_to_num(values)).max() > 1e19:
            raise DephyError(f"{piece.path}: {piece.variable} has infinite or absurd values")
        dim = ("levh" if piece.half else "levf") if levels else ""
        quantity = Quantity(values + added.get(name, 0.0), dim, comment=entry.comment)
        if entry.approximate:
            quantity = quantity.noting("approximated", entry.approximate)
        data[name] = quantity
    if section.sampling != "instant" and len(times[times > start]) < 2:
        raise DephyError(
            f"{source} has too few records to tell over which period they are averaged"
        )
    times, period = stamp_at_ends(times, section.sampling, start)
    return Records(source, times, data, levels, period)
