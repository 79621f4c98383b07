"""Describe, check and compare any source."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from dephy_core.build.assembly import define
from dephy_core.check.comparison import TOLERANCE, Comparison, compare
from dephy_core.check.findings import Report
from dephy_core.check.runner import run_rules
from dephy_core.errors import DephyError
from dephy_core.io import netcdf
from dephy_core.io.reader import Contents, contents_of, decode, is_driver, read
from dephy_core.model.drivers import DriverFile, container_of
from dephy_core.registry import CaseManager
from dephy_core.report.summary import Summary, summarise, summarise_case
from dephy_core.workflows.building import Build, assemble
from dephy_core.workflows.loading import load_driver
from dephy_core.workflows.parallel import run_all
from dephy_core.workflows.sources import Source, cases_in, get_case, is_case

_WORTH_WORKERS = 8  # files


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
    files = [None if is_case(s) or isinstance(s, Build) else load_driver(s) for s in (a, b)]
    kind = next((file.kind for file in files if file is not None), "SCM")
    first, second = (file or load_driver(s, kind) for file, s in zip(files, (a, b), strict=True))
    patterns = [ignore] if isinstance(ignore, str) else ignore
    return compare(first, second, tolerance, patterns, physics_only)


def _with_definition(contents: Contents, name: str) -> Contents:
    """Add the DEF file that lies beside an SCM file, if there is one."""
    path = Path(name)
    if contents.kind == "SCM" and "SCM" in path.name:
        with suppress(DephyError):
            definition = read(path.with_name("DEF".join(path.name.rsplit("SCM", 1))))
            return replace(contents, definition=definition.fields)
    return contents


def _contents(source: Source) -> Iterator[tuple[Contents, str]]:
    """Yield the one or two files that a source stands for."""
    if is_case(source) or isinstance(source, Build):
        for made in [source] if isinstance(source, Build) else map(assemble, cases_in(source)):
            for contents, name in (*_contents(made.definition), *_contents(made.driver)):
                yield replace(contents, definition=made.definition.fields), name
    elif isinstance(source, DriverFile):
        name = f"{source.metadata.case} ({source.kind})"
        yield decode(container_of(source), f"_{source.kind}_"), name
    else:
        contents, name = contents_of(source)
        yield _with_definition(contents, name), name


def _drivers_under(folder: Path) -> list[Path]:
    """Return the netCDF files that are named as drivers or are drivers; source data are not."""
    found = []
    for path in sorted(folder.rglob("*")):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if hidden or path.is_dir() or not path.suffix.lower().startswith(".nc"):
            continue
        try:
            named = "_DEF_" in path.name or "_SCM_driver" in path.name
            wanted = named or is_driver(netcdf.load_attributes(path))
        except DephyError:
            wanted = True  # the check will say what is wrong with it
        found += [path] * wanted
    if not found:
        raise DephyError(f"{folder} holds no DEF or SCM driver")
    return found


def check(*sources: Source, strict: bool = False) -> list[Report]:
    """Check driver files, folders of them, cases or Datasets, and return a report on each file.

    With `strict`, notes are errors. A source that cannot be read has a report with its `failure`.
    """
    items: list[Source] = []
    for source in sources:
        folder = isinstance(source, str | os.PathLike) and os.path.isdir(source)
        items += _drivers_under(Path(source)) if folder else [source]

    def job(item: Source) -> list[Report]:
        return [run_rules(*each, strict=strict) for each in _contents(item)]

    # Only files go to workers: netCDF files that the caller has open do not survive a fork.
    many = len(items) >= _WORTH_WORKERS and all(isinstance(i, str | os.PathLike) for i in items)
    attempts = dict(run_all(job, items, "Checking", None if many else 1))
    reports = []
    for index, item in enumerate(items):
        name = item if isinstance(item, str | os.PathLike) else getattr(item, "name", "the source")
        reports += attempts[index].result or [Report(str(name), failure=attempts[index].failure)]
    return reports
