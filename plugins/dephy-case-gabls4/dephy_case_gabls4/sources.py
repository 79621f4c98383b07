"""Which of the given files hold which part of a model's output."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

from dephy import DephyError, DephyWarning
from dephy.toolkit import PathLike
from dephy_case_gabls4.modelmap import ModelMap
from dephy_case_gabls4.names import parse_name
from dephy_case_gabls4.native import Piece, matches, scan


def list_files(outputs: Iterable[PathLike]) -> dict[Path, bool]:
    """Return each file once, and whether it was named itself and not through its folder."""
    found: dict[Path, tuple[Path, bool]] = {}
    for path in map(Path, outputs):
        if os.path.isdir(path):
            try:
                inside = sorted(each for each in path.iterdir() if each.is_file())
            except OSError as error:
                raise DephyError(f"cannot read {path}: {error.strerror}") from None
            for each in inside:
                if not each.name.startswith(".") and parse_name(each.name) is None:
                    found.setdefault(each.resolve(), (each, False))
        elif os.path.isfile(path):
            found[path.resolve()] = (path, True)
        else:
            raise DephyError(f"{path}: no such file or folder")
    return dict(found.values())


def _patterns(model: ModelMap) -> str:
    return "; ".join(f"{name}: {', '.join(s.files)}" for name, s in model.sections.items())


def find_pieces(
    files: dict[Path, bool], model: ModelMap, sections: Sequence[str]
) -> dict[str, dict[str, list[Piece]]]:
    """Return the pieces of each quantity, for those of `sections` that the files have.

    A section that no file's name fits tries the named files that no other section claims.
    """
    netcdf = [path for path in files if path.suffix.lower().startswith((".nc", ".cdf"))]
    every = [pattern for section in model.sections.values() for pattern in section.files]
    strays = [path for path in netcdf if files[path] and not matches(path, every)]
    found = {}
    for section in (model.sections[name] for name in sections if name in model.sections):
        # A bare * stands for any netCDF file; other patterns are taken at their word.
        fitting = [
            p for p in (netcdf if "*" in section.files else files) if matches(p, section.files)
        ]
        # Where sections share a catch-all pattern, it does not say which of them a file is for.
        general = bool({"*", "*.nc"} & set(section.files)) and len(model.sections) > 1
        if pieces := scan(section, fitting or strays, lenient=general or not fitting):
            found[section.name] = pieces
    used = {p.path for pieces in found.values() for some in pieces.values() for p in some}
    if not found:
        raise DephyError(
            f"the files given hold nothing that the map {model.source} describes. It reads"
            f" {_patterns(model)}"
        )
    for path in strays:
        fate = "its variables fit, and it is used" if path.resolve() in used else "it is not used"
        text = f"{path} has a name that the map does not expect: {fate}"
        warnings.warn(text, DephyWarning, stacklevel=2)
    return found
