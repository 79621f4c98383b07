"""Export many cases or an ensemble, in parallel, a folder each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from dephy_core.errors import DephyError
from dephy_core.exchange.exporter import Exporter
from dephy_core.exchange.options import parse_options
from dephy_core.io.atomic import PathLike
from dephy_core.workflows.batch import Outcome, fingerprint, twin_warning
from dephy_core.workflows.builds import Build, case_folder
from dephy_core.workflows.exporting import export
from dephy_core.workflows.formats import ExporterSource, find
from dephy_core.workflows.parallel import run_all
from dephy_core.workflows.sources import (
    Source,
    distinct,
    inputs_of,
    jobs_for,
    load_build,
    load_driver,
    name_of,
    require_different_names,
)


def _case_name(source: Source) -> str:
    """Return CASE/SUBCASE. A file has to be read for that."""
    if isinstance(source, type | Build):
        return str(source.name)  # type: ignore[union-attr]
    return load_driver(source).metadata.case


def _folders(output: PathLike, sources: Sequence[Source], names: Sequence[str]) -> list[Path]:
    """Return a folder for each source. Files that hold cases of one name are told apart."""

    def key(folder: Path) -> str:
        return str(folder).casefold()  # as on the disks of macOS and Windows

    plain = [case_folder(output, name) for name in names]
    shared = Counter(map(key, plain))
    folders = []
    for source, folder in zip(sources, plain, strict=True):
        if shared[key(folder)] > 1 and inputs_of([source]):
            folder = case_folder(output, f"{folder.parent.name}/{folder.name}-{Path(source).stem}")
        folders.append(folder)

    taken: set[str] = set()
    for index, folder in enumerate(folders):
        number = 1
        while key(folders[index]) in taken:
            number += 1
            folders[index] = folder.with_name(f"{folder.name}-{number}")
        taken.add(key(folders[index]))
    return folders


def export_many(
    format: ExporterSource,
    sources: Iterable[Source],
    output: PathLike,
    *,
    options: Mapping[str, Any] | None = None,
    allow: Iterable[str] = (),
    jobs: int | None = None,
    levels: Any = None,
    times: Any = None,
) -> list[Outcome]:
    """Export many cases, and return an outcome for each. A refusal or a failure stops no other.

    Parameters
    ----------
    format : str, path or type of Exporter
        One of the names that `dephy.list_formats` gives, an exporter's .py file, or its class.
    sources : iterable
        Cases, by their names, .py files or classes; and drivers in any readable format. A .py file
        stands for every case in it.
    output : path
        Each case goes in `output/CASE/SUBCASE`. Where several files hold cases of the same name,
        the file's name is added: `output/CASE/SUBCASE-FILE`.
    options, allow, levels, times
        As for `export`. They hold for every case.
    jobs : int, optional
        The number of processes. By default, one for each core.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     outcomes = export_many("dephy-v0", ["AYOTTE/00SC", "GABLS1"], folder, jobs=1)
    >>> [(each.name, each.paths[0].parent.name) for each in outcomes]
    [('AYOTTE/00SC', '00SC'), ('GABLS1/REF', 'REF')]
    """
    import netCDF4  # noqa: F401  # once, and not again in each worker

    exporter = find(Exporter, format)
    parse_options(exporter.name, exporter.options, options or {})  # one error, not one for each
    allowed = [allow] if isinstance(allow, str) else list(allow)
    found, unknown = distinct(sources)
    if not found and not unknown:
        raise DephyError("an export needs at least one case or driver")
    require_different_names(found)
    outcomes = [Outcome(name, failure=why) for name, why in unknown.items()]
    jobs = jobs_for(found, jobs)

    readable, names = [], []
    naming = run_all(_case_name, found, "Reading", jobs if inputs_of(found) else 1)
    for index, named in sorted(dict(naming).items()):
        if named.result is None:
            outcomes.append(Outcome(name_of(found[index]), failure=named.failure))
        else:
            readable.append(found[index])
            names.append(named.result)
    folders = _folders(output, readable, names)
    every_input = inputs_of(readable)

    def job(index: int) -> tuple[tuple[Path, ...], str]:
        made = load_build(readable[index], levels=levels, times=times)
        made = replace(made, inputs=(*made.inputs, *every_input))
        done = export(exporter, made, folders[index], options=options, allow=allowed)
        is_case = isinstance(readable[index], type)  # only cases are made in loops
        return done.paths, fingerprint(made) if is_case else ""

    first_with: dict[str, str] = {}
    attempts = dict(run_all(job, range(len(readable)), "Exporting", jobs))
    for index, attempt in sorted(attempts.items()):
        name, told = name_of(readable[index]), attempt.warnings
        paths, mark = attempt.result or ((), "")
        if mark:
            told += twin_warning(name, first_with.setdefault(mark, name))
        outcomes.append(Outcome(name, paths, attempt.failure, told))
    return outcomes
