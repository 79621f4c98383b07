"""The intercomparison: a static page, and a CSV table."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dephy import DephyError, DephyWarning
from dephy.comparing import Page, Participant, Table, write_page
from dephy.toolkit import PathLike
from dephy_case_gabls4.checking.gathering import Group, gather
from dephy_case_gabls4.checking.runner import check_group
from dephy_case_gabls4.comparing import figures
from dephy_case_gabls4.comparing.ensemble import Member, Summary
from dephy_case_gabls4.format import numerics

_TITLE = "GABLS4 LES intercomparison"
_ABOUT_CHECKS = (
    "These are the findings of dephy gabls4 check on the series and profile files. Before the"
    " figures above were drawn, names, dimensions and declared units were brought to those of the"
    " format, potential temperature was converted, and a total flux was counted only once."
    " Everything else is shown as it was submitted, even a wrong sign."
)
# The field of Summary: its heading, its unit, and the decimals on the page.
_COLUMNS = {
    "jet_height": ("Jet height", "m", 1),
    "jet_speed": ("Jet speed", "m/s", 2),
    "hpbl_day": ("hpbl, day", "m", 0),
    "hpbl_night": ("hpbl, night", "m", 1),
    "richardson_height_day": ("Richardson height, day", "m", 0),
    "richardson_height_night": ("Richardson height, night", "m", 1),
    "shf_day": ("shf, day", "W/m2", 1),
    "shf_night": ("shf, night", "W/m2", 1),
    "ustar_day": ("ustar, day", "m/s", 3),
    "ustar_night": ("ustar, night", "m/s", 3),
}


@dataclass(frozen=True)
class Comparison:
    """What `compare` wrote.

    `help(dephy_case_gabls4.compare)` has an example.

    Attributes
    ----------
    page, table : Path
        The page, index.html, and its table, summary.csv.
    rows : tuple of Summary
        The table's contents.
    """

    page: Path
    table: Path
    rows: tuple[Summary, ...]


def _printable(text: object) -> str:
    return "".join(char if char.isprintable() else "?" for char in str(text))


def _labels(groups: Sequence[Group]) -> list[str]:
    """Return the submissions' names, with as much of the folder as tells equal ones apart."""
    labels, depth = [group.owner for group in groups], 0
    while len(set(labels)) < len(labels):
        counts, depth = Counter(labels), depth + 1
        labels = [
            f"{group.owner} ({Path(*group.folder.resolve().parts[-depth:])})"
            if counts[old] > 1
            else old
            for group, old in zip(groups, labels, strict=True)
        ]
    return [_printable(label) for label in labels]


def _members(paths: Sequence[PathLike]) -> tuple[list[Member], list[str]]:
    """Return the submissions that have something to show, and what the user should know."""
    groups, failures = gather(paths)
    if refused := [Path(path) for path in paths if Path(path) in failures]:
        raise DephyError(failures[refused[0]])
    members, remarks = [], list(failures.values())
    for group, label in zip(groups, _labels(groups), strict=True):
        reports = check_group(group, kinds=("time", "meanprofile", "instprofile"))
        remarks += [report.failure for report in reports if report.failure]
        if any(file.series or file.profiles for file in group.files):
            members.append(Member(label, group, reports))
        else:
            remarks.append(f"{label} has no series or profile that can be read, and is left out")
    if not members:
        raise DephyError(f"nothing to compare: {'; '.join(remarks) or 'no submission is given'}")
    stages = {part for member in members for part in member.group.owner.split("_")}
    if {"stage2", "stage3"} <= stages:
        remarks.append("the ensemble mixes stages 2 and 3, which are different cases")
    return members, remarks


def _participant(member: Member) -> Participant:
    """Return a submission's findings, once for all its files, and what it says of its model."""
    errors = {str(each): each for report in member.reports for each in report.errors}
    doubts = {str(each): each for report in member.reports for each in report.warnings}
    notes = dict(member.group.files[0].attributes)
    series = member.group.of_kind("time")
    if series and (height := series.variables.get("hpbl")) is not None:
        notes["hpbl"] = height.attrs.get("comment") or height.attrs.get("long_name", "")
    lines = [_printable(f"{key}: {value}")[:2000] for key, value in notes.items()]
    return Participant(
        member.label,
        "failed" if errors else "passed",
        f"{len(errors)} errors" if len(errors) > 1 else f"{len(errors) or 'no'} error",
        reference=True,
        findings=[*errors.values(), *doubts.values()],
        details={"The model, as its files describe it": lines},
    )


def _table(rows: Sequence[Summary], day: float, night: float) -> Table:
    caption = (
        f"Day is the mean over {figures.period(day)}, night over {figures.period(night)}. The jet"
        " is the night's strongest wind under 300 m. hpbl is each group's own boundary-layer"
        " height. The Richardson height is found in the same way for all:"
        f" {numerics.RICHARDSON_METHOD}. A dash means that the submission does not give it, does"
        " not cover that hour, or has no jet."
    )
    values = {row.submission: [getattr(row, name) for name in _COLUMNS] for row in rows}
    return Table("", caption, list(_COLUMNS.values()), values)


def compare(*paths: PathLike, folder: PathLike, day: float = 5, night: float = 17) -> Comparison:
    """Write the page and the table that compare submissions.

    Known deviations are undone, and the page lists what `check` finds. 3-D files are not read.

    Parameters
    ----------
    *paths : path
        Submitted files, or folders with any number of submissions.
    folder : path
        Where to write.
    day, night : float, optional
        When the two hours start over which profiles and the table are averaged, in hours since
        2009-12-11 00:00 UTC.

    Returns
    -------
    Comparison

    Examples
    --------
    A submission of one series stands for real ones here:

    >>> import tempfile
    >>> from dephy.toolkit import create_netcdf
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "gabls4_time_les_XX_MINE_exp1_stage3_v01.nc")
    ...     with create_netcdf(path, {"time": 145}) as file:
    ...         file.add("time", ("time",), [600.0 * i for i in range(145)], {"units": "s"})
    ...         file.add("shf", ("time",), [12.0] * 145, {"units": "W/m2"})
    ...     (row,) = compare(folder, folder=Path(folder, "page")).rows
    >>> row.submission, row.shf_day
    ('XX_MINE_exp1_stage3_v01', 12.0)
    """
    if not (0 <= day <= 35 and 0 <= night <= 35):
        raise DephyError(f"day and night are hours from 0 to 35, not {day:g} and {night:g}")
    members, remarks = _members(paths)
    for text in remarks:
        warnings.warn(text, DephyWarning, stacklevel=2)
    with np.errstate(all="ignore"):
        rows = [member.summary(day, night) for member in members]
        pictures = list(figures.pictures(members, day, night))
    table = _table(rows, day, night)
    headings = [f"{name}_{unit.replace('/', '_')}" for name, (_, unit, _) in _COLUMNS.items()]
    rounded: list[list[str | float]] = [
        [label, *(float(f"{x:.5g}") for x in row)] for label, row in table.rows.items()
    ]
    page = Page(
        title=_TITLE,
        runs=[_participant(member) for member in members],
        about_runs=_ABOUT_CHECKS,
        remarks=remarks,
        tables=[table],
        pictures=pictures,
        time_label="Hours since 11 December 2009, 00 UTC",
        references="ensemble",
        csv_name="summary.csv",
        csv_rows=[["submission", *headings], *rounded],
    )
    inputs = [path for member in members for path in member.group.members]
    index = write_page(page, folder, inputs=inputs)
    return Comparison(index, index.with_name(page.csv_name), tuple(rows))
