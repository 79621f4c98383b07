"""Text tables, as people type them or save them from a spreadsheet."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypedDict, Unpack

import numpy as np
from numpy.typing import NDArray

from dephy_core.arrays import Array
from dephy_core.errors import DephyError, require_choice, suggest
from dephy_core.io.atomic import PathLike
from dephy_core.io.table_cells import Cell, Missing, column_values, decimal_mark
from dephy_core.io.table_layout import find_layout
from dephy_core.io.text import read_text, split_lines


class Table(Mapping[str, NDArray[Any]]):
    """Columns, by name in any letter case or by position from 0."""

    def __init__(self, columns: Mapping[str, NDArray[Any]], units: Mapping[str, str]) -> None:
        self._columns = dict(columns)
        self.units = dict(units)
        """The unit of each column whose header or unit row gives one. Values are not converted."""

    def __getitem__(self, key: str | int) -> NDArray[Any]:
        return self._columns[_find(key, list(self._columns))]

    def __contains__(self, key: object) -> bool:
        return str(key).casefold() in map(str.casefold, self._columns)

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"<Table of {len(self[0])} rows: {', '.join(self)}>"

    def to_array(self) -> Array:
        """Return a table of numbers as one array on (row, column)."""
        if any(column.dtype.kind != "f" for column in self.values()):
            raise DephyError(
                "a table with dates or text is not one array: take its columns by name"
            )
        return np.column_stack(list(self.values()))


class _NoSuchColumnError(DephyError, KeyError):
    __str__ = DephyError.__str__


def _find(key: str | int, names: list[str]) -> str:
    if not isinstance(key, str):
        found = names[key:][:1] if -len(names) <= key < len(names) else []
    else:
        found = [key] if key in names else [n for n in names if n.casefold() == key.casefold()]
    if len(found) != 1:
        problem = "several columns are called" if found else "no column"
        raise _NoSuchColumnError(f"{problem} {key!r}. {suggest(key, names)}")
    return found[0]


class TableOptions(TypedDict, total=False):
    """What a file does not say of itself."""

    names: Sequence[str]
    """A name for each column, in place of the header's."""
    use: Sequence[str | int]
    """The only columns to read; the others may then hold any text."""
    missing: Any
    """A number or text, or several, that means no value and becomes NaN."""
    decimal: str
    """The decimal mark, "." or ",", where the numbers leave it open."""
    dayfirst: bool
    """Whether 01/02/2024 is in February, where the dates leave it open."""
    skip: int
    """A number of lines to pass over first."""


def parse_table(text: str, **options: Unpack[TableOptions]) -> Table:
    """Read a table from text, such as one typed into a case's module. See `read_table`."""
    for option in options:
        require_choice("option", option, TableOptions.__annotations__)
    decimal = options.get("decimal")
    if decimal is not None:
        require_choice("decimal mark", decimal, ".,")
    layout = find_layout(split_lines(text), options.get("skip", 0), decimal)
    names = [name or str(position) for position, name in enumerate(layout.names)]
    if len(options.get("names", names)) != len(names):
        line, given = layout.rows[0].line, len(options["names"])
        raise DephyError(f"line {line} has {len(names)} columns, but {given} names are given")
    names = list(options.get("names", names))
    cells = [[Cell(row.cells[i], row.line) for row in layout.rows] for i in range(len(names))]
    if "use" in options:
        wanted = [
            names.index(_find(key, list(dict.fromkeys(names)))) if isinstance(key, str) else key
            for key in options["use"]
        ]
        if any(not -len(names) <= position < len(names) for position in wanted):
            raise DephyError(f"use={options['use']!r}, but it has {len(names)} columns")
    else:
        # A column with no name and no value is a spreadsheet's margin.
        wanted = [
            i for i, column in enumerate(cells) if layout.names[i] or any(c.text for c in column)
        ]
    counts = Counter(names)
    for position in wanted:
        if counts[names[position]] > 1:
            raise DephyError(f"two columns are called {names[position]!r}; give names=")
    mark = decimal or decimal_mark([cell for i in wanted for cell in cells[i]], layout.delimiter)
    missing = Missing(options.get("missing"))
    read = {
        i: column_values(cells[i], names[i], mark, missing, options.get("dayfirst")) for i in wanted
    }
    for i in wanted:
        if {i, i + 1} <= read.keys() and (read[i].dtype.kind, read[i + 1].dtype.kind) == ("M", "m"):
            if (read[i] == read[i].astype("datetime64[D]")).all():
                read[i] = read[i] + read[i + 1]
                if not layout.names[i + 1] and "names" not in options:
                    del read[i + 1]
    units = {names[i]: layout.units[i] for i in read if layout.units[i]}
    return Table({names[i]: values for i, values in read.items()}, units)


def read_table(path: PathLike, **options: Unpack[TableOptions]) -> Table:
    """Read a text table of numbers and dates. A column that holds only words stays text.

    The encoding, delimiter and decimal mark are recognised, and so are title, comment, header,
    unit and empty rows. What is ambiguous, ragged or not a number is refused with its line number.
    """
    text = read_text(path)
    try:
        return parse_table(text, **options)
    except DephyError as error:
        raise DephyError(f"{path}: {error}") from None
