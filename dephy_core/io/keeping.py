"""Never destroy a user's file, where dephy chooses the names of its outputs.

A hidden list in the folder gives the size and checksum of each file that dephy wrote there. A file
that is not in that list, or that no longer fits it, holds somebody's work.
"""

import json
import os
import warnings
import zlib
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from dephy_core.errors import DephyWarning

LIST_NAME = ".dephy.json"
_BLOCK_BYTES = 2**17  # this fits the processor's cache
_MOST_WARNINGS = 12  # a site has hundreds of files


def _fingerprint(path: Path) -> str:
    checksum = 0
    with path.open("rb") as stream:
        while block := stream.read(_BLOCK_BYTES):
            checksum = zlib.crc32(block, checksum)
    return f"{path.stat().st_size} bytes, CRC-32 {checksum:08x}"


def _written_before(folder: Path) -> dict[str, str]:
    """Return the folder's list. Without a readable one, no file counts as dephy's."""
    try:
        return dict(json.loads((folder / LIST_NAME).read_bytes())["written"])
    except (OSError, ValueError, LookupError, TypeError):
        return {}


class Written:
    """What dephy last wrote in a folder."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._fingerprints = folder, _written_before(folder)

    def is_untouched(self, name: str) -> bool:
        """Return whether a file, named from the folder, is still as dephy wrote it."""
        path = self.folder / name
        try:
            return path.is_file() and self._fingerprints.get(name) == _fingerprint(path)
        except OSError:
            return False


def _free_name(path: Path) -> Path:
    """Return NAME.kept, or else NAME.kept2 and so on: no model reads a file with such a name."""
    names = (f"{path.name}.kept{number if number > 1 else ''}" for number in count(1))
    return next(each for each in map(path.with_name, names) if not os.path.lexists(each))


def plan_keeping(stage: Path, folder: Path, names: Iterable[str]) -> dict[Path, Path]:
    """Return a new name for each file of a user's that these staged files would replace.

    This also stages the folder's list, brought up to date, and warns. It moves nothing, so a
    program that turns the warning into an error finds its folder as it was.
    """
    written, renames = _written_before(folder), {}
    for name in names:
        new = _fingerprint(stage / name)
        if (folder / name).is_file():
            if _fingerprint(folder / name) not in (new, written.get(name)):
                renames[folder / name] = _free_name(folder / name)
        written[name] = new
    (stage / LIST_NAME).write_text(json.dumps({"written": written}, indent=1), encoding="ascii")
    if len(renames) > _MOST_WARNINGS:
        old, kept = next(iter(renames.items()))
        messages = [
            f"{len(renames)} files in {folder} were edited, or dephy has no record of writing"
            " them. So that they are not overwritten, each is kept under a new name:"
            f" {old.relative_to(folder)} is kept as {kept.name}, and so on"
        ]
    else:
        messages = [
            f"{old} was edited, or dephy has no record of writing it: it is kept as {kept.name}"
            for old, kept in renames.items()
        ]
    for message in messages:
        warnings.warn(message, DephyWarning, stacklevel=2)
    return renames
