"""What a user's word stands for: an installed case, a case's file, or a driver file."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

from dephy_core.case import Case
from dephy_core.errors import DephyError
from dephy_core.io.atomic import existing_file
from dephy_core.registry import load_case_file, registry

CaseSource: TypeAlias = str | os.PathLike[str] | type[Case] | Case
"""A case's name, the path of its .py file (FILE.py:NAME picks one of several), or its class."""
Source: TypeAlias = Any
"""A CaseSource, the path of a driver file, a Dataset, a Definition, a Driver or a Build."""


def list_cases(word: str = "") -> list[type[Case]]:
    """Return the installed cases whose name, regime or description has each of these words."""

    def text(case: type[Case]) -> str:
        return f"{case.name} {case.regime} {case.description}".casefold()

    words = word.casefold().split()
    return [case for case in registry().cases if all(each in text(case) for each in words)]


def _file_and_name(text: str) -> tuple[Path, str] | None:
    path, colon, name = text.rpartition(":")
    if colon and path.lower().endswith(".py"):
        return Path(path), name
    return (Path(text), "") if text.lower().endswith(".py") else None


def is_case(source: Source) -> bool:
    """Return whether a source is meant as a case, rather than as a driver file or a folder."""
    if not isinstance(source, str | os.PathLike):
        return isinstance(source, Case) or (isinstance(source, type) and issubclass(source, Case))
    text = os.fspath(source)
    if _file_and_name(text):
        return True
    if not isinstance(source, str) or os.path.isfile(text):
        return False
    like_path = text.startswith((".", "~", os.sep)) or text.count("/") > 1
    return not like_path and not Path(text).suffix.lower().startswith(
        (".nc", ".cdf", ".txt", ".csv")
    )


def inputs_of(sources: Iterable[Source]) -> tuple[Path, ...]:
    """Return the paths among these sources."""
    return tuple(Path(each) for each in sources if isinstance(each, str | os.PathLike))


def cases_in(source: CaseSource) -> list[type[Case]]:
    """Return the cases that a source names: one, or all those of a file."""
    if not isinstance(source, str | os.PathLike):
        case = source if isinstance(source, type) else type(source)
        if not issubclass(case, Case) or not case.name:
            raise DephyError(f"expected a case's name, .py file or named class, not {source!r:.60}")
        return [case]
    text = os.fspath(source)
    if (found := _file_and_name(text)) is None:
        if text.lower().endswith(".nc"):
            raise DephyError(f"{text} is not a case; for a DEF file, use dephy convert")
        return [registry().case(text)]
    path, name = found
    cases = load_case_file(existing_file(path))
    chosen = [
        c for c in cases if not name or c.name.upper() in (name.upper(), f"{name.upper()}/REF")
    ]
    if not chosen:
        raise DephyError(f"{path} has no {name}, but {', '.join(case.name for case in cases)}")
    return chosen


def get_case(source: CaseSource) -> type[Case]:
    """Return a case's class, to build it or to derive a variant from it."""
    first, *others = cases_in(source)
    if others:
        names = ", ".join(case.name for case in (first, *others))
        raise DephyError(f"{source} defines {names}; pick one, as in {source}:{first.name}")
    return first
