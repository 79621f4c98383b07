"""Many cases at once: building them, and fetching their data."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dephy_core.case import Case
from dephy_core.errors import DephyError
from dephy_core.io.atomic import PathLike
from dephy_core.workflows.building import build
from dephy_core.workflows.parallel import run_all
from dephy_core.workflows.sources import CaseSource, cases_in


@dataclass(frozen=True)
class Outcome:
    """What came of one case or file among many."""

    name: str
    paths: tuple[Path, ...] = ()
    failure: str = ""
    """Why it failed; empty if it did not."""
    warnings: tuple[str, ...] = ()


def _distinct(sources: CaseSource | Iterable[CaseSource]) -> tuple[list[type[Case]], list[Outcome]]:
    """Return the cases, each once, and a failure for each source that gives none."""
    several = isinstance(sources, Iterable) and not isinstance(sources, str | os.PathLike)
    found: dict[str, type[Case]] = {}
    failures = []
    for source in sources if several else [sources]:  # type: ignore[union-attr]
        try:
            cases = cases_in(source)  # type: ignore[arg-type]
        except DephyError as error:
            failures.append(Outcome(str(source), failure=str(error)))
            continue
        for case in cases:
            if found.setdefault(case.name.upper(), case) is not case:
                raise DephyError(f"two different cases are named {case.name}: rename one")
    return list(found.values()), failures


def build_many(
    cases: Iterable[CaseSource],
    output: PathLike,
    *,
    jobs: int | None = None,
    levels: Any = None,
    times: Any = None,
) -> list[Outcome]:
    """Build, check and write cases on `jobs` cores, all by default. A failure stops no other."""
    import netCDF4  # noqa: F401  # once, and not again in each worker

    def job(case: type[Case]) -> tuple[Path, ...]:
        return build(case, levels=levels, times=times).write(output)

    found, failures = _distinct(cases)
    attempts = sorted(dict(run_all(job, found, "Building", jobs)).items())
    return failures + [
        Outcome(found[i].name, a.result or (), a.failure, a.warnings) for i, a in attempts
    ]


def fetch(cases: Iterable[CaseSource]) -> list[Outcome]:
    """Make sure that each source file of these cases is under DEPHY_ARCHIVE or in the cache."""
    found, outcomes = _distinct(cases)
    for file in dict.fromkeys(file for case in found for file in case.data):
        try:
            outcomes.append(Outcome(file.path, (file.fetch(),)))
        except DephyError as error:
            outcomes.append(Outcome(file.path, failure=str(error)))
    return outcomes
