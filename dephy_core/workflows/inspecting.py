"""Describe and compare any source."""

from collections.abc import Iterable
from dataclasses import replace

from dephy_core.build.assembly import define
from dephy_core.check.comparison import TOLERANCE, Comparison, compare
from dephy_core.registry import CaseManager
from dephy_core.report.summary import Summary, summarise, summarise_case
from dephy_core.workflows.building import Build
from dephy_core.workflows.loading import is_single, load_driver
from dephy_core.workflows.sources import Source, get_case, is_case


def info(source: Source) -> Summary:
    """Say in words and a table what a case or a driver prescribes. Nothing is downloaded."""
    if isinstance(source, Build):
        return summarise(source.definition, source.case)
    if not is_case(source):
        return summarise(load_driver(source, "DEF"))
    case = get_case(source)
    if all(file.available for file in case.data):
        return summarise(define(case, CaseManager(case)), case)
    summary = summarise_case(case)
    hint = ("Forcing", f"shown once the source data are at hand: dephy fetch {case.name}")
    return replace(summary, facts=(*summary.facts, hint))


def diff(
    a: Source,
    b: Source,
    *,
    tolerance: float = TOLERANCE,
    ignore: Iterable[str] = (),
    physics_only: bool = False,
) -> Comparison:
    """Compare the flags, metadata and variables of two drivers or cases, on any grids.

    `tolerance` is a share of each variable's largest value. `ignore` holds names of variables and
    attributes, with * as a wildcard. `physics_only` leaves out descriptive text, and forms that
    only restate others where one file lacks them. A case stands for its driver of the other's kind.
    """
    files = [load_driver(s) if is_single(s) else None for s in (a, b)]
    kind = next((file.kind for file in files if file is not None), "SCM")
    first, second = (file or load_driver(s, kind) for file, s in zip(files, (a, b), strict=True))
    patterns = [ignore] if isinstance(ignore, str) else ignore
    return compare(first, second, tolerance, patterns, physics_only)
