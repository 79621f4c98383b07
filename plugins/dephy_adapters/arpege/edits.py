"""Settings for a namelist, and what merging them does to the user's reference."""

import itertools
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from dephy.toolkit import read_namelist, write_namelist


def _leaves(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        starts = getattr(value, "start_index", {})
        for part, each in value.items():
            placed = (starts[part], each) if part in starts else each
            yield from _leaves(f"{name}%{part}" if name else part, placed)
    else:
        yield name.upper(), value


def _read(path: Path) -> dict[str, dict[str, Any]]:
    """Return the groups of a file, with components as keys, and arrays with their first index."""
    return {name.upper(): dict(_leaves("", keys)) for name, keys in read_namelist(path).items()}


class Edits:
    """The keys to set in a namelist, and those to remove from its reference."""

    def __init__(self, reference: Path | None) -> None:
        self._path = reference
        self.reference = _read(reference) if reference else {}
        self._groups: dict[str, dict[str, Any]] = {}

    def set(self, group: str, keys: Mapping[str, Any] | None = None, **more: Any) -> None:
        """Set keys, and add their group if the reference lacks it."""
        self._groups.setdefault(group, {}).update(keys or {}, **more)

    def found(self, group: str, *patterns: str) -> list[str]:
        """Return the keys of the reference that match any of these patterns, such as "N*"."""
        keys = self.reference.get(group, {})
        return [key for key in keys if any(fnmatchcase(key, each) for each in patterns)]

    def remove(self, group: str, *patterns: str) -> None:
        """Remove the matching keys of the reference, unless they are set."""
        for key in self.found(group, *patterns):
            self._groups.setdefault(group, {}).setdefault(key, None)

    def replace(self, group: str, keys: Mapping[str, Any] | None = None, **more: Any) -> None:
        """Set keys in place of all that the reference has in this group."""
        self.remove(group, "*")
        self.set(group, keys, **more)

    def write(self, path: Path) -> list[str]:
        """Write the namelist, and return sentences that name each key of the user's it changed."""
        write_namelist(path, self._groups, base=self._path)
        if self._path is None:
            return [f"{path.name} holds the settings alone: it must be merged with your own."]
        merged, changes = _read(path), []
        for group, keys in self.reference.items():
            for key, value in keys.items():
                if key not in merged[group]:
                    changes.append(("removed", group, key))
                elif merged[group][key] != value:
                    changes.append(("changed", group, key))
        lines = [f"{path.name} is {self._path.name} with the settings merged in."]
        for (what, group), some in itertools.groupby(sorted(changes), key=lambda each: each[:2]):
            names = ", ".join(key for *_, key in some)
            lines.append(f"In {path.name}, {what} in {group}: {names}.")
        return lines
