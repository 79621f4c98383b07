"""A forcing: lazy fields on their time axes, over one grid."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

import dephy
from dephy_orchidee.model.clock import Axis
from dephy_orchidee.model.grid import Grid
from dephy_orchidee.model.series import Series, Values


@dataclass(frozen=True)
class Field:
    """One variable in its ALMA unit."""

    axis: Axis
    series: Series
    is_mean: bool = False
    comment: str = ""
    origins: tuple[tuple[int, Path], ...] = ()
    """The first record of each file that it comes from."""

    def source(self, record: int) -> Path | str:
        """Return the file that holds a record."""
        return next((path for first, path in self.origins[::-1] if first <= record), "the forcing")

    def window(self, first: int, count: int) -> "Field":
        """Return `count` records from `first` on."""
        axis = replace(self.axis, first=self.axis.first + first * self.axis.step, count=count)
        origins = tuple((start - first, path) for start, path in self.origins)
        return replace(self, axis=axis, series=self.series.window(first, count), origins=origins)

    def where(self, record: int, point: int, grid: Grid) -> str:
        """Return the date of a value and, on a grid, its place."""
        date = self.axis.date(record)
        return f"{date}, {grid.place(point)}" if len(grid.cells) > 1 else date

    def guarded(self, name: str, grid: Grid, low: float, high: float) -> "Field":
        """Return the same field, which refuses to read a value that is missing or out of bounds."""

        def read(start: int, stop: int) -> Values:
            values = self.series.read(start, stop)
            if low <= values.min() and values.max() <= high:
                return values
            record, point = map(int, np.argwhere(~((low <= values) & (values <= high)))[0])
            value, where = values[record, point], self.where(start + record, point, grid)
            problem = (
                f"is {value:g} at {where}, and ORCHIDEE's driver stops on a value outside {low:g}"
                f" to {high:g}"
            )
            if np.isnan(value):
                problem = (
                    f"is missing at {where}. `dephy orchidee convert --fill-gaps N` fills short"
                    " gaps"
                )
            raise dephy.DephyError(
                f"{self.source(start + record)}: {name} {problem}. Run `dephy orchidee check`."
            )

        return replace(self, series=replace(self.series, read=read))


@dataclass(frozen=True)
class Forcing:
    """All that the driver reads."""

    grid: Grid
    fields: Mapping[str, Field]
    constants: Mapping[str, float] = field(default_factory=dict)
    """`Sigma`, `Height_Lev1` and the like."""
    attrs: Mapping[str, object] = field(default_factory=dict)

    def only(self, point: int) -> "Forcing":
        """Return the forcing of one land point."""
        points = np.array([point])
        fields = {
            n: replace(each, series=each.series.at(points)) for n, each in self.fields.items()
        }
        return replace(self, grid=self.grid.only(point), fields=fields)

    def with_history(self, *lines: str) -> "Forcing":
        """Return the same forcing, with lines at the top of its history."""
        history = "\n".join([*lines, str(self.attrs.get("history", ""))]).strip()
        return replace(self, attrs={**self.attrs, "history": history})
