"""Fortran namelists, through f90nml."""

import contextlib
import io
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from dephy_core.errors import DephyError
from dephy_core.io.atomic import PathLike
from dephy_core.io.text import read_text, split_lines

MAX_NAMELIST_CHARACTERS = 2_000_000
_MAX_COUNT = 100_000  # of an index or a repeat, for which f90nml makes a list
_STRING_OR_COMMENT = re.compile(r"""'[^'\n]*'|"[^"\n]*"|!.*""")
_COUNT = re.compile(r"[(,:]\s*(\d+)(?=[\s\d,:]*\))|(\d+)\*")


def _require_closed_groups(lines: list[str]) -> None:
    """Refuse what f90nml would pass over in silence."""
    group, opened = "", 0
    for number, line in enumerate(lines, 1):
        code = _STRING_OR_COMMENT.sub(" ", line)
        for mark in re.findall(r"""[&$]\w*|[/='"]""", code):
            if not group:
                if mark == "=" and re.match(r"\s*[\w%(),]+\s*=", code):
                    raise DephyError(f"line {number} sets a key outside any &group")
                if mark[0] in "&$" and len(mark) > 1 and code.lstrip()[:1] in "&$":
                    group, opened = mark, number
            elif mark.lower() in ("/", "&", "$", "&end", "$end"):
                group = ""
            elif mark[0] in "&$":
                raise DephyError(f"{group} (line {opened}) is not closed by / before line {number}")
            elif mark != "=":
                raise DephyError(f"line {number} has a quote that is not closed")
        if group and any(int(a or b) > _MAX_COUNT for a, b in _COUNT.findall(code)):
            raise DephyError(f"line {number} has an index or a repeat above {_MAX_COUNT:,}")
    if group:
        raise DephyError(f"{group} (line {opened}) is not closed by /")


def read_namelist(path: PathLike) -> dict[str, dict[str, Any]]:
    """Return the groups of a namelist file, with lower-case names, as an `f90nml.Namelist`."""
    import f90nml

    text = read_text(path)
    try:
        if len(text) > MAX_NAMELIST_CHARACTERS:
            raise DephyError(f"the limit is {MAX_NAMELIST_CHARACTERS:,} characters")
        lines = split_lines(text.replace("\N{NO-BREAK SPACE}", " "))
        _require_closed_groups(lines)
        # f90nml warns where it drops a value, and prints where it gives up.
        with warnings.catch_warnings(action="error"), contextlib.redirect_stdout(io.StringIO()):
            groups = f90nml.reads("\n".join(lines) + "\n")
        if not groups:
            raise DephyError("it has no &group")
    except Exception as error:  # f90nml raises many kinds
        raise DephyError(f"{path} is not a usable namelist: {error or 'bad syntax'}") from error
    return groups


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return "".join(c if c.isascii() and c.isprintable() else " " for c in value)
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else value


def write_namelist(
    path: Path, groups: Mapping[str, Mapping[str, Any]], *, base: PathLike | None = None
) -> None:
    """Write groups of keys, over those of the file `base` if one is given. None removes a key.

    Text stays one quoted line. The comments of `base` are not kept.
    """
    import f90nml

    merged = f90nml.Namelist() if base is None else read_namelist(base)
    for name, keys in groups.items():
        group = merged.get(name.lower())
        if isinstance(group, list):
            raise DephyError(f"{base} has the group &{name} more than once")
        if group is None:
            merged[name.lower()] = group = f90nml.Namelist()
        for key, value in keys.items():
            getattr(group, "start_index", {}).pop(key.lower(), None)
            if value is None:
                group.pop(key.lower(), None)
            else:
                group[key.lower()] = _plain(value)
    text = io.StringIO()
    merged.write(text)  # type: ignore[union-attr]
    path.write_text(text.getvalue(), encoding="utf-8", newline="\n")
