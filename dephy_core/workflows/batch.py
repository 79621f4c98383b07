"""Many cases at once: building them, and fetching their data."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dephy_core.case import Case
from dephy_core.errors import DephyError, message_of
from dephy_core.io.atomic import PathLike
from dephy_core.workflows.building import build
from dephy_core.workflows.builds import Build
from dephy_core.workflows.parallel import run_all
from dephy_core.workflows.sources import CaseSource, cases_in, distinct, require_different_names

_LOOP_TRAP = (
    "If their hooks were made in a loop, each sees only the loop's last value. Make the hooks in a"
    " function, or bind the value, as in lambda forcing, x=x"
)


@dataclass(frozen=True)
class Outcome:
    """What came of one case or file among many, as `build_many` and its like return it.

    Parameters
    ----------
    name
        The case or the file.
    paths
        The files that were written or found.
    failure
        Why it failed; empty if it did not.
    warnings
        The text of each `DephyWarning` that it gave, the harmless ones (`DephyNote`) included.

    Examples
    --------
    >>> outcomes = [Outcome("BOMEX/WET"), Outcome("BOMEX/DRY", failure="qt is negative")]
    >>> [each.name for each in outcomes if each.failure]
    ['BOMEX/DRY']
    """

    name: str
    paths: tuple[Path, ...] = ()
    failure: str = ""
    warnings: tuple[str, ...] = ()


def _distinct(sources: CaseSource | Iterable[CaseSource]) -> tuple[list[type[Case]], list[Outcome]]:
    """Return the cases, each once, and a failure for each source that gives none."""
    cases, unknown = distinct(sources, cases_in)
    require_different_names(cases)
    return cases, [Outcome(name, failure=why) for name, why in unknown.items()]


def fingerprint(made: Build) -> str:
    """Return what is the same for two cases that a model could not tell apart."""
    import hashlib

    driver, metadata = made.driver, made.driver.metadata
    settings = (
        metadata.start,
        metadata.end,
        metadata.forcing_scale,
        sorted(metadata.other.items()),
    )
    digest = hashlib.sha256(repr((settings, sorted(driver.setup.flags.items()))).encode())
    for name, field in sorted(made.definition.fields.items()):
        digest.update(name.encode() + field.times.tobytes() + field.values.tobytes())
    # The SCM arrays are large, and differ further only by their grids and extensions.
    for name, field in sorted(driver.fields.items()):
        digest.update(name.encode() + field.values.sum(axis=0).tobytes())
    for name, stored in sorted(driver.extras.items()):
        digest.update(name.encode() + stored.values.tobytes())
    return digest.hexdigest()


def twin_warning(name: str, first: str) -> tuple[str, ...]:
    """Return the warning on a case, given the first case with the same fingerprint."""
    return () if name == first else (f"{name} is identical to {first}. {_LOOP_TRAP}",)


def build_many(
    cases: Iterable[CaseSource],
    output: PathLike,
    *,
    jobs: int | None = None,
    levels: Any = None,
    times: Any = None,
) -> list[Outcome]:
    """Build, check and write many cases, and return an outcome for each. A failure stops no other.

    A case that is identical to an earlier one, apart from its name and its text, gets a warning.

    Parameters
    ----------
    cases
        Names of cases, their .py files, or their classes, such as those of `Case.variant`.
    output
        The folder. Each case goes to `output/CASE/SUBCASE`.
    jobs
        The number of processes. By default, one for each core.
    levels, times
        The SCM grid of every case, in m and s, as for `build`. By default, each case's own.

    Examples
    --------
    >>> import dephy, tempfile
    >>> members = [dephy.get_case("GABLS1").variant(f"GABLS1/M{number}") for number in (1, 2)]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [(each.name, each.failure) for each in dephy.build_many(members, folder, jobs=1)]
    [('GABLS1/M1', ''), ('GABLS1/M2', '')]
    """
    import netCDF4  # noqa: F401  # once, and not again in each worker

    def job(case: type[Case]) -> tuple[tuple[Path, ...], str]:
        made = build(case, levels=levels, times=times)
        return made.write(output), fingerprint(made) if len(found) > 1 else ""

    found, outcomes = _distinct(cases)
    first_with: dict[str, str] = {}
    for index, attempt in sorted(dict(run_all(job, found, "Building", jobs)).items()):
        name, told = found[index].name, attempt.warnings
        paths, mark = attempt.result or ((), "")
        if mark:
            told += twin_warning(name, first_with.setdefault(mark, name))
        outcomes.append(Outcome(name, paths, attempt.failure, told))
    return outcomes


def fetch(cases: Iterable[CaseSource]) -> list[Outcome]:
    """Make sure that each source file of these cases is under DEPHY_ARCHIVE or in the cache.

    Parameters
    ----------
    cases
        Names of cases, their .py files, or their classes. There is an outcome for each source file.

    Examples
    --------
    >>> fetch(["GABLS1"])  # its definition needs no file
    []
    """
    found, outcomes = _distinct(cases)
    for file in dict.fromkeys(file for case in found for file in case.data):
        try:
            outcomes.append(Outcome(file.path, (file.fetch(),)))
        except DephyError as error:
            outcomes.append(Outcome(file.path, failure=message_of(error)))
    return outcomes
