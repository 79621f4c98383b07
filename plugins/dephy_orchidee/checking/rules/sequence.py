"""Rules on a file and the one listed before it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import dephy
from dephy import Finding
from dephy_orchidee.checking.inspection import Inspection
from dephy_orchidee.model.defects import DefectError
from dephy_orchidee.reading.reader import require_same_grid
from dephy_orchidee.reading.stamps import read_stamps, regular_axis


@dataclass(frozen=True)
class Sequel:
    """A file, and its neighbours in a list."""

    seen: Inspection
    before: Inspection | None
    """The file whose dates come before its own."""
    listed_before: Inspection | None

    @cached_property
    def defects(self) -> list[Finding]:
        """What keeps it from continuing the earlier file."""
        before, seen = self.before, self.seen
        if before is None:
            return []
        try:
            if before.grid is not None and seen.grid is not None:
                require_same_grid(before.file, before.grid, seen.file, seen.grid)
            for name in before.axes.keys() & seen.axes.keys():
                regular_axis([read_stamps(f, f.variables[name]) for f in (before.file, seen.file)])
        except DefectError as error:
            return [error.finding]
        return []


def first_moment(seen: Inspection) -> float | None:
    """Return a file's first stamp, if it can be read."""
    return min((axis.first for axis in seen.axes.values()), default=None)


@dephy.rule("file-gap", "error", "Add the missing file or records.")
def gap(sequel: Sequel) -> Iterator[Finding]:
    """Records are lacking between two files."""
    return (each for each in sequel.defects if each.code == "file-gap")


@dephy.rule("file-overlap", "error", "Remove the repeated records.")
def overlap(sequel: Sequel) -> Iterator[Finding]:
    """Two files have records for the same time."""
    return (each for each in sequel.defects if each.code == "file-overlap")


@dephy.rule(
    "file-mismatch",
    "error",
    "Make the files alike. If they are not parts of one forcing, check them with --each.",
)
def mismatch(sequel: Sequel) -> Iterator[Finding]:
    """Two files differ in grid, land, step, calendar, heights, wind or interval position."""
    yield from (each for each in sequel.defects if each.code == "file-mismatch")
    before, seen = sequel.before, sequel.seen
    if before is None or any(each.code == "file-mismatch" for each in sequel.defects):
        return
    other = before.file.path
    if before.heights != seen.heights:
        yield Finding(
            f"its heights are not those of {other}, and ORCHIDEE's driver uses those of the first"
            " file"
        )
    if (before.variables.keys() ^ seen.variables.keys()) & {"Wind", "Levels", "Levels_uv"}:
        yield Finding(f"it gives the wind or the levels in another way than {other}")
    for name in seen.fields:
        if name in before.fields:
            here, there = (each.fields[name].axis for each in (seen, before))
            if here.position != there.position:
                message = (
                    f"its time stamps mark the {here.position} of their intervals, but those of"
                    f" {other} mark the {there.position}"
                )
                yield Finding(message, name)
            elif not sequel.defects and here.begin != there.end:
                yield Finding(f"its time axis does not continue that of {other}", name)


@dephy.rule("file-order", "error", "List the files in the order of their dates.")
def order(sequel: Sequel) -> Iterator[Finding]:
    """The files are not listed by date, and the driver does not sort them."""
    if (listed := sequel.listed_before) is not None:
        here, there = first_moment(sequel.seen), first_moment(listed)
        same_grid = (
            listed.grid and sequel.seen.grid and not listed.grid.difference(sequel.seen.grid)
        )
        if same_grid and here is not None and there is not None and here < there:
            yield Finding(f"it is listed after {listed.file.path}, but starts before it")


@dephy.rule("file-name", "error", "Rename it.")
def file_name(sequel: Sequel) -> Iterator[Finding]:
    """A file's name lacks `.nc`, so the driver drops it from its list."""
    if ".nc" not in sequel.seen.file.path.name:
        yield Finding("ORCHIDEE's driver silently drops a file whose name lacks .nc")


RULES = (gap, overlap, mismatch, order, file_name)
