"""What a SOURCE stands for: a case, a Build, a version 1 driver, or a path in another format.

`resolve` decides, and no other module does. The importers are loaded only for a source that needs
them, so that the build of a case does not wait for them.
"""

import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from dephy_core.case import Case
from dephy_core.errors import DephyError, DephyWarning
from dephy_core.io import netcdf
from dephy_core.io.atomic import existing_file
from dephy_core.io.reader import Contents, as_written, contents_of, is_driver, read
from dephy_core.model.drivers import Definition, DriverFile
from dephy_core.registry import file_and_name, load_case_file, registry
from dephy_core.workflows.assembling import from_case, from_file
from dephy_core.workflows.builds import Build

CaseSource: TypeAlias = str | os.PathLike[str] | type[Case] | Case
"""A case's name, the path of its .py file (FILE.py:NAME picks one of several), or its class."""
Source: TypeAlias = Any
"""A CaseSource, the path of a driver file, a Dataset, a Definition, a Driver or a Build."""


@dataclass(frozen=True, eq=False)
class SingleDriver:
    """One version 1 driver, sound or not: a file, a Dataset, a Definition or a Driver."""

    source: Source

    def read(self) -> DriverFile:
        """Return it as a Definition or a Driver, unless a defect forbids that."""
        return self.source if isinstance(self.source, DriverFile) else read(self.source)

    def contents(self) -> tuple[Contents, str]:
        """Return all that can be made of it, and its name for messages."""
        if isinstance(self.source, DriverFile):
            return as_written(self.source), f"{self.source.metadata.case} ({self.source.kind})"
        contents, name = contents_of(self.source)
        path = Path(name)
        if contents.kind == "SCM" and contents.metadata is not None and "SCM" in path.name:
            with suppress(DephyError):  # its DEF file may lie beside it
                beside = read(path.with_name("DEF".join(path.name.rsplit("SCM", 1))))
                if isinstance(beside, Definition):
                    if beside.metadata.case == contents.metadata.case:
                        contents = replace(contents, definition=beside)
        return contents, name


def _is_installed(name: str) -> bool:
    try:
        return bool(registry().case(name))
    except DephyError:
        return False


def _means_folder(text: str) -> bool:
    """Return whether a bare name stands for a model's folder. An installed case comes first."""
    if not os.path.isdir(text):
        return False
    from dephy_core.workflows.importing import is_importable

    if not is_importable(text):
        return False
    if not _is_installed(text):
        return True
    message = f"{text} is taken to be the installed case. For the folder of that name, say ./{text}"
    warnings.warn(message, DephyWarning, stacklevel=2)
    return False


def _is_case(source: Source) -> bool:
    """Return whether a source is meant as a case, rather than as a driver file or a folder."""
    if not isinstance(source, str | os.PathLike):
        return isinstance(source, Case) or (isinstance(source, type) and issubclass(source, Case))
    text = os.fspath(source)
    if file_and_name(text):
        return True
    if not isinstance(source, str) or os.path.isfile(text) or _means_folder(text):
        return False
    like_path = text.startswith((".", "~", os.sep)) or text.count("/") > 1
    return not like_path and not Path(text).suffix.lower().startswith(
        (".nc", ".cdf", ".txt", ".csv")
    )


def inputs_of(sources: Iterable[Source]) -> tuple[Path, ...]:
    """Return the paths among these sources."""
    return tuple(Path(each) for each in sources if isinstance(each, str | os.PathLike))


def _installed_case(name: str) -> type[Case]:
    try:
        return registry().case(name)
    except DephyError as error:
        if not os.path.exists(name):
            raise
        kind = "folder" if os.path.isdir(name) else "file"
        remark = f"There is a {kind} of that name, but dephy cannot take it as a case."
        raise DephyError(f"{error}\n{remark}") from None


def cases_in(source: CaseSource) -> list[type[Case]]:
    """Return the cases that a source names: one, or all those of a file."""
    if not isinstance(source, str | os.PathLike):
        case = source if isinstance(source, type) else type(source)
        if not issubclass(case, Case) or not case.name:
            raise DephyError(f"expected a case's name, .py file or named class, not {source!r:.60}")
        return [case]
    text = os.fspath(source)
    if (found := file_and_name(text)) is None:
        if text.lower().endswith(".nc"):
            raise DephyError(
                f"{text} is not a case, but a netCDF file. To make the SCM file of a DEF file, use"
                " dephy convert"
            )
        return [_installed_case(text)]
    path, name = found
    cases = load_case_file(existing_file(path))
    chosen = [
        c for c in cases if not name or c.name.upper() in (name.upper(), f"{name.upper()}/REF")
    ]
    if not chosen:
        raise DephyError(
            f"{path} has no {name}. Its cases are {', '.join(case.name for case in cases)}"
        )
    return chosen


def get_case(source: CaseSource) -> type[Case]:
    """Return a case's class, to build it or to derive a variant from it.

    Parameters
    ----------
    source : str, path or type of Case
        An installed case's name in any letter case, where BOMEX means BOMEX/REF; or a case's .py
        file, where FILE.py:NAME picks one of several.

    Examples
    --------
    >>> get_case("bomex").name
    'BOMEX/REF'
    """
    first, *others = cases_in(source)
    if others:
        names = ", ".join(case.name for case in (first, *others))
        raise DephyError(f"{source} defines {names}; pick one, as in {source}:{first.name}")
    return first


def expanded(source: Source) -> list[Source]:
    """Return the cases that a name or a .py file stands for, or else the source itself."""
    return list(cases_in(source)) if _is_case(source) else [source]


def name_of(source: Source) -> str:
    """Return what to call a source in a message, without reading it."""
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    if isinstance(source, DriverFile):
        return source.metadata.case
    name = getattr(source, "attrs", {}).get("case") or getattr(source, "name", "")
    return str(name or getattr(source, "__name__", "the source"))


def _is_dataset(source: Source) -> bool:
    return hasattr(source, "variables") and not isinstance(source, type | Build | DriverFile)


def distinct(
    sources: Source | Iterable[Source], expand: Callable[[Source], Sequence[Source]] = expanded
) -> tuple[list[Source], dict[str, str]]:
    """Return all that one source or many stand for, each once, and why some stand for nothing.

    With `cases_in` to `expand` them, only cases are taken.
    """
    single = isinstance(sources, str | DriverFile) or _is_dataset(sources)
    found: dict[object, Source] = {}
    unknown = {}
    for source in [sources] if single or not isinstance(sources, Iterable) else sources:
        try:
            for item in expand(source):
                is_path = isinstance(item, str | os.PathLike)
                found.setdefault(os.path.realpath(item) if is_path else id(item), item)
        except DephyError as error:
            unknown[name_of(source)] = str(error)
    return list(found.values()), unknown


def require_different_names(sources: Iterable[Source]) -> None:
    """Raise if two cases have one name, in any letter case, and so would share a folder."""
    by_name: dict[str, type[Case]] = {}
    for source in sources:
        if isinstance(source, type) and issubclass(source, Case):
            if by_name.setdefault(source.name.upper(), source) is not source:
                raise DephyError(f"two different cases are named {source.name}: rename one")


def jobs_for(sources: Iterable[Source], jobs: int | None) -> int | None:
    """Return the number of processes that can work on these sources, given the user's wish."""
    if any(map(_is_dataset, sources)) and (jobs is None or jobs > 1):
        return 1  # a Dataset's open file does not survive a fork
    return jobs


def resolve_file(path: str | os.PathLike[str]) -> SingleDriver | Path:
    """Return a version 1 file as a SingleDriver, and any other as its Path, for the importers."""
    with suppress(DephyError):  # what is no netCDF file may still be an importer's
        if is_driver(netcdf.load_attributes(path)):
            return SingleDriver(path)
    return Path(path)


def resolve(source: Source) -> type[Case] | Build | SingleDriver | Path:
    """Return what a source stands for. A Path is a folder, or a file that is not in version 1."""
    if _is_case(source):
        return get_case(source)
    if isinstance(source, Build | SingleDriver):
        return source
    return resolve_file(source) if isinstance(source, str | os.PathLike) else SingleDriver(source)


def load_build(source: Source, **grids: Any) -> Build:
    """Return a source as both drivers, unchecked. `grids` are `levels` and `times`."""
    found = resolve(source)
    if isinstance(found, Build):
        same_grids = all(grid is None for grid in grids.values())
        return found if same_grids else from_file(found.driver, found.inputs, **grids)
    if isinstance(found, SingleDriver):
        return from_file(found.read(), inputs_of([found.source]), **grids)
    if not isinstance(found, Path):
        return from_case(found, **grids)
    from dephy_core.exchange.importer import MissingOptionError
    from dephy_core.workflows.importing import from_other_format

    try:
        return from_other_format(found, **grids)
    except MissingOptionError as error:
        raise DephyError(f"{error} to dephy import, and use the driver that it writes") from error


def load_driver(source: Source, kind: str = "SCM") -> DriverFile:
    """Return a version 1 driver as it is, or another source's driver of this kind, unchecked."""
    found = resolve(source)
    if isinstance(found, SingleDriver):
        return found.read()
    made = load_build(found)
    return made.driver if kind == "SCM" else made.definition
