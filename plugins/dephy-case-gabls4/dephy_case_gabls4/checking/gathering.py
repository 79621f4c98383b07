"""Find submitted files, and sort them into submissions."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from dephy import DephyError
from dephy.toolkit import PathLike, open_netcdf
from dephy_case_gabls4.checking.reading import File
from dephy_case_gabls4.checking.stored import guess_kind
from dephy_case_gabls4.format.names import PATTERN, Name, parse_name


@dataclass
class Group:
    """The files of one submission: in one folder, with names that end alike."""

    folder: Path
    owner: str
    members: dict[Path, Name] = field(default_factory=dict)
    whole: bool = False
    """Whether it was given as a whole, and not as one file."""
    files: list[File] = field(default_factory=list)
    """Those that have been read."""

    def of_kind(self, *kinds: str) -> File | None:
        """Return the file of the first of these kinds that has times."""
        return next((f for k in kinds for f in self.files if f.kind == k and f.times.size), None)


def _name_of(path: Path) -> Name:
    """Return what a file's name says or, failing that, what its contents suggest."""
    name = parse_name(path.name)
    if name is None:
        kind = guess_kind(list(open_netcdf(path).variables))
        if not kind:
            raise DephyError(
                f"{path} is not a file of a GABLS4 submission: neither its name ({PATTERN}) nor"
                " its variables fit. To convert a model's own output, use dephy gabls4 submit"
            )
        kind = "instprofile" if kind == "meanprofile" and "inst" in path.name else kind
        return Name(kind, path.stem, None, ("it does not follow the pattern",))
    if not name.kind:
        raise DephyError(f"{path} is named as single-column output, which has another format")
    return name


def _under(folder: Path) -> list[Path]:
    found = []
    for path in sorted(folder.rglob("*")):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        name = parse_name(path.name)
        misnamed = name is None and path.suffix == ".nc" and "_les_" in path.name
        if not hidden and not path.is_dir() and (misnamed or (name and name.kind)):
            found.append(path)
    if not found:
        raise DephyError(f"{folder} holds no file of a GABLS4 submission, named like {PATTERN}")
    return found


def gather(paths: Iterable[PathLike]) -> tuple[list[Group], dict[Path, str]]:
    """Return the submissions in these files and folders, and why any other cannot be used."""
    groups: dict[tuple[Path, str], Group] = {}
    failures: dict[Path, str] = {}
    seen: set[Path] = set()
    for given in map(Path, paths):
        try:
            files = _under(given) if os.path.isdir(given) else [given]
        except DephyError as error:
            files, failures[given] = [], str(error)
        for path in files:
            place = path.parent.resolve()
            if place / path.name in seen:
                continue
            seen.add(place / path.name)
            try:
                if path == given and not os.path.exists(path):
                    raise DephyError(f"{path}: no such file or folder")
                name = _name_of(path)
            except DephyError as error:
                failures[path] = str(error)
                continue
            group = groups.setdefault((place, name.owner), Group(path.parent, name.owner))
            group.members[path] = name
            group.whole |= path != given or len(group.members) > 1
    return list(groups.values()), failures
