"""One native 3-D variable at one time, put together from its tiles and moved to cell centres."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dephy import DephyError
from dephy.maps import Piece
from dephy.toolkit import Array

_CLOSE = 1e-3  # m


@dataclass(frozen=True)
class Grid:
    """Coordinates in m, each ascending."""

    z: Array
    y: Array
    x: Array


@dataclass(frozen=True)
class Snapshot:
    """The tiles of a variable, each with the index of the record."""

    tiles: tuple[tuple[Piece, int], ...]
    grid: Grid
    added: float = 0.0
    lid: float | None = None
    """The height of an unwritten top face at which the variable is 0."""

    @classmethod
    def of(cls, tiles: Sequence[tuple[Piece, int]]) -> Snapshot:
        """Lay tiles side by side, requiring that they cover a regular grid once."""
        first = tiles[0][0]
        y, x = (
            np.unique(np.concatenate([piece.coordinates[axis] for piece, _ in tiles]))
            for axis in "yx"
        )
        whole = cls(tuple(tiles), Grid(np.sort(first.coordinates["z"]), y, x))
        covered = np.zeros((len(y), len(x)), bool)
        for piece, _ in tiles:
            place = whole._place(piece, "y"), whole._place(piece, "x")
            if covered[place].all():
                raise DephyError(
                    f"{piece.path} repeats {piece.variable} of another file. Give the output of"
                    " only one run"
                )
            if not np.array_equal(piece.coordinates["z"], first.coordinates["z"]):
                raise DephyError(f"{piece.path} is on other levels than {first.path}")
            covered[place] = True
        even = all(np.allclose(d, d[:1], rtol=0.02) for d in (np.diff(x), np.diff(y)))
        if not (covered.all() and even):
            raise DephyError(
                f"{first.path}: {first.variable} does not cover a regular horizontal grid. If the"
                " output is in tiles, give them all"
            )
        return whole

    def _place(self, piece: Piece, axis: str) -> slice:
        own = piece.coordinates[axis]
        first = int(np.searchsorted(getattr(self.grid, axis), own.min()))
        return slice(first, first + len(own))

    def _read(self, first: int, stop: int) -> Array:
        """Return the native levels from `first` to `stop`, counted upward."""
        count, whole = len(self.grid.z), None
        for piece, record in self.tiles:
            z, y, x = (1 if (c := piece.coordinates[axis])[0] <= c[-1] else -1 for axis in "zyx")
            levels = slice(first, stop) if z > 0 else slice(count - stop, count - first)
            block = piece.read(time=record, z=levels)[::z, ::y, ::x]
            if len(self.tiles) == 1:
                return block
            if whole is None:
                whole = np.empty((stop - first, len(self.grid.y), len(self.grid.x)), block.dtype)
            whole[:, self._place(piece, "y"), self._place(piece, "x")] = block
        assert whole is not None
        return whole

    def reaches(self, z: Array) -> bool:
        """Return whether it has values at all these heights."""
        top = self.grid.z[-1] if self.lid is None else self.lid
        return bool(z[0] > self.grid.z[0] - _CLOSE and z[-1] < top + _CLOSE)

    def staggered(self, target: Grid) -> bool:
        """Return whether it must be interpolated to reach the target's points."""
        pairs = ((getattr(self.grid, axis), getattr(target, axis)) for axis in "zyx")
        return any(abs(own[0] - other[0]) > _CLOSE for own, other in pairs)

    def require_fit(self, target: Grid) -> None:
        """Refuse a variable whose horizontal grid is not the target's, staggered or not."""
        for own, other in ((self.grid.y, target.y), (self.grid.x, target.x)):
            spacing = other[1] - other[0] if len(other) > 1 else np.inf
            if len(own) - len(other) not in (0, 1) or (
                np.abs(own[: len(other)] - other).max() >= spacing
            ):
                piece = self.tiles[0][0]
                raise DephyError(f"{piece.path}: {piece.variable} is on another horizontal grid")

    def _on_levels(self, heights: Array) -> Array:
        count = len(self.grid.z)
        z = self.grid.z if self.lid is None else np.append(self.grid.z, self.lid)
        lower = np.clip(np.searchsorted(z, heights + _CLOSE) - 1, 0, count - 1)
        exact = np.abs(z[lower] - heights) <= _CLOSE
        first, stop = int(lower[0]), min(int((lower + ~exact).max()) + 1, count)
        block = self._read(first, stop)
        if exact.all() and len(block) == len(heights):
            return block
        result = np.full((len(heights), *block.shape[1:]), np.nan, block.dtype)
        for index, (k, height) in enumerate(zip(lower, heights, strict=True)):
            if exact[index]:
                result[index] = block[k - first]
            elif k + 1 < len(z) and z[k] < height < z[k + 1]:
                weight = float((height - z[k]) / (z[k + 1] - z[k]))
                above = block[k + 1 - first] if k + 1 < count else 0.0
                result[index] = (1 - weight) * block[k - first] + weight * above
        return result

    def on(self, target: Grid) -> Array:
        """Return the values at the target's points, by linear interpolation."""
        block = self._on_levels(target.z)
        block = _centred(block, 1, self.grid.y, target.y)
        block = _centred(block, 2, self.grid.x, target.x)
        return block + self.added if self.added else block


def _centred(block: Array, axis: int, own: Array, target: Array) -> Array:
    """Shift values along a periodic axis, by less than a cell."""
    shift = float(target[0] - own[0])
    if abs(shift) > _CLOSE and len(own) > 1:
        result = np.roll(block, -1 if shift > 0 else 1, axis)
        result -= block
        result *= abs(shift) / float(own[1] - own[0])
        result += block
        block = result
    return block[:, : len(target)] if axis == 1 else block[:, :, : len(target)]
