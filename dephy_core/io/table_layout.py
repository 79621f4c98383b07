"""Find the delimiter, header, unit row and data rows of a text table."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from dephy_core.errors import DephyError
from dephy_core.io.table_cells import is_blank, is_clock, is_date, is_number, is_value
from dephy_core.model.units import is_everyday

# Not comments: a spreadsheet's #N/A or #DIV/0!, and a unit row that starts with %.
_COMMENT = re.compile(
    r"""\s*"?(?:#(?!N/A|DIV/|VALUE!|REF!|NUM!|NAME\?)#*|!|//|%(?=%| ?\w\w\w))\s*"""
)
# Repeats are possessive or bounded, so that no line takes quadratic time.
_REMARK = re.compile(r"(?<!\s)\s++[#!](?:\s.*|[a-z].*)?$")
_RULE = re.compile(r"[\s,;|+]*+[-=_*]{3}[-=_*\s,;|+]*+")
_WORD = re.compile(r""""[^"]*"|[(\[][^)\]]{0,80}[)\]]|[^\s(\["]+(?:[(\[][^)\]]{0,80}[)\]])?|\S""")
_WITH_UNIT = re.compile(r"(.{0,200}?)\s*+[(\[]([^)\]]{0,80})[)\]]")
_MINUS = str.maketrans("\u2212\u2013", "--")
_DECORATED = re.compile(r"""["'(\[=]""")
_SAMPLE = 300  # lines from which the delimiter is chosen
_DELIMITERS = (";", "\t", ",", "|", " ")


class Row(NamedTuple):
    """The cells of one line."""

    cells: list[str]
    line: int


@dataclass(frozen=True)
class Layout:
    """A table's parts, still as text."""

    delimiter: str
    names: list[str]
    """One per column; empty where the file gives none."""
    units: list[str]
    rows: list[Row]


def _split(text: str, delimiter: str) -> list[str]:
    text = text if text.isascii() else text.translate(_MINUS)
    if not _DECORATED.search(text):
        return (
            text.split() if delimiter == " " else [cell.strip() for cell in text.split(delimiter)]
        )
    if delimiter == " ":
        cells = _WORD.findall(text) if re.search(r'["(\[]', text) else text.split()
    else:
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [text]
    cells = [cell.strip().removeprefix("=").strip("\"'").strip() for cell in cells]
    while cells and not cells[-1] and delimiter == " ":
        cells.pop()
    return cells


def _looks_like_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    values = [cell for cell in filled if is_value(cell)]
    # In a row of units, 1 is a unit.
    return 2 * len(values) > len(filled) and (len(values) == len(filled) or set(values) != {"1"})


def _choose_delimiter(lines: list[tuple[str, int]]) -> str:
    """Return the delimiter under which the most cells are values."""
    sample = lines if len(lines) <= _SAMPLE else lines[: _SAMPLE // 2] + lines[-_SAMPLE // 2 :]
    scores = {}
    for delimiter in _DELIMITERS:
        if delimiter == " " or any(delimiter in text for text, _ in sample):
            rows = [_split(text, delimiter) for text, _ in sample]
            whole = [row for row in rows if _looks_like_data(row)]
            sound = sum(all(is_value(cell) or is_blank(cell) for cell in row) for row in whole)
            widths = Counter(len(row) for row in whole).most_common(1) or [(0, 0)]
            # Spaces inside cells, as in "0 100", mean that this is not the delimiter.
            scores[delimiter] = (sound, len(whole), widths[0][0] > 1, widths[0][1])
    best = max(scores, key=scores.__getitem__)
    if best == "," and scores[" "][:2] == scores[","][:2] and not scores[" "][2]:
        # Every row is like 1,5: two columns, or one with a decimal comma. A header decides.
        heads = [text for text, _ in sample if not _looks_like_data(_split(text, ","))]
        if not heads:
            text, line = sample[0]
            raise DephyError(
                f"line {line}: {text.strip()} may be two columns, or one with a decimal comma;"
                " say decimal='.' or decimal=','"
            )
        return "," if any("," in text for text in heads) else " "
    return best


def _header_cells(cells: list[str]) -> list[str]:
    """Join each bracketed unit to the name before it, which white space has split from it."""
    joined: list[str] = []
    for cell in cells:
        if joined and cell[:1] + cell[-1:] in ("()", "[]") and not joined[-1].endswith((")", "]")):
            joined[-1] += cell
        else:
            joined.append(cell)
    return joined


def _is_unit_row(cells: list[str]) -> bool:
    known = sum(cell[:1] in "([" or is_everyday(cell) for cell in cells if cell)
    return 2 * known >= max(sum(map(bool, cells)), 1)


def _name_and_unit(cell: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2].strip()) if match else (cell, "")


def _header(above: list[list[str]], width: int, clocks: list[int]) -> tuple[list[str], list[str]]:
    """Return the names and units in the rows above the data."""
    fitting = []
    for cells in above:
        if clocks and len(cells) == width - len(clocks):  # one name over a date and its time
            for position in clocks:
                cells = [*cells[:position], "", *cells[position:]]
        cells = cells[: max(width, len(cells) - _trailing_blanks(cells))]
        if len(cells) == width and 2 * sum(map(bool, cells)) >= width + (width == 2):
            fitting.append(cells)
    if not fitting:
        return [""] * width, [""] * width
    if len(fitting) > 1 and _is_unit_row(fitting[-1]):
        pairs = zip(map(_name_and_unit, fitting[-2]), fitting[-1], strict=True)
        both = [(name, unit.strip("()[] ") or own) for (name, own), unit in pairs]
    else:
        both = [_name_and_unit(cell) for cell in fitting[-1]]
    return [name for name, _ in both], [unit for _, unit in both]


def _trailing_blanks(cells: list[str]) -> int:
    return next((count for count, cell in enumerate(reversed(cells)) if cell), len(cells))


def _first_data_row(rows: list[Row]) -> int:
    first = next((i for i, row in enumerate(rows) if _looks_like_data(row.cells)), None)
    if first is None:
        raise DephyError("it has no row of numbers")
    # A damaged first row must not pass for a title.
    while first > 0:
        cells, data = rows[first - 1].cells, rows[first].cells
        numeric = any(cell != "1" and is_value(cell) for cell in cells) or all(map(is_blank, cells))
        if not (numeric and (len(cells) == len(data) or is_number(cells[0]))):
            break
        if all(map(is_blank, cells)) and set(cells) <= {"-", ""}:
            break
        first -= 1
    return first


def find_layout(lines: list[str], skip: int, decimal: str | None) -> Layout:
    """Return the parts of a table, or raise with the number of the line that does not fit."""
    numbered = [(text, line) for line, text in enumerate(lines, 1) if line > skip]
    numbered = [(t, n) for t, n in numbered if t.strip(' \t;,"\u00a0') and not _RULE.fullmatch(t)]
    declared = re.fullmatch(r'"?sep=(.)"?\s*', numbered[0][0], re.IGNORECASE) if numbered else None
    comments = [(t[m.end() :], n) for t, n in numbered if (m := _COMMENT.match(t))]
    commented = {line for _, line in comments}
    plain = [(_REMARK.sub("", t), n) for t, n in numbered[bool(declared) :] if n not in commented]
    if not plain:
        raise DephyError("it has no row of numbers")
    if declared:
        delimiter = declared[1]
    elif decimal and all(re.fullmatch(r"\s*[^\s,;]+,[^\s,;]+\s*", text) for text, _ in plain[-9:]):
        delimiter = " " if decimal == "," else ","
    else:
        delimiter = _choose_delimiter(plain)
    rows = [Row(_split(text, delimiter), line) for text, line in plain]
    first = _first_data_row(rows)
    data = rows[first:]
    width = Counter(len(row.cells) - _trailing_blanks(row.cells) for row in data).most_common(1)[0][
        0
    ]

    def prepared(cells: list[str]) -> list[str]:
        return _header_cells(cells) if delimiter == " " else cells

    above = [prepared(row.cells) for row in rows[:first]]
    remarks = [prepared(_split(t, delimiter)) for t, line in comments if line < data[0].line]
    if delimiter != " ":
        # Empty last cells count as cells if some row, or the header, has something there.
        most = min(len(row.cells) for row in data)
        filled = [
            len(cells) - _trailing_blanks(cells) for cells in (*above, *(r.cells for r in data))
        ]
        width = max([width, *(count for count in filled if count <= most)])
    for cells, line in data:
        if len(cells) < width or any(cells[width:]):
            count = len(cells) - _trailing_blanks(cells)
            raise DephyError(f"line {line} has {count} cells, where the other rows have {width}")
    sample = data[0].cells
    clocks = [i for i in range(1, width) if is_clock(sample[i]) and is_date(sample[i - 1])]
    names, units = _header(above, width, clocks)
    if not any(names):
        if above and delimiter != " " and len(above[-1]) - _trailing_blanks(above[-1]) > 2:
            raise DephyError(
                f"line {rows[first - 1].line} names {len(above[-1])} columns, but line"
                f" {data[0].line} has {width}; if it is a title, say skip={rows[first - 1].line}"
            )
        names, units = _header(remarks, width, clocks)
    return Layout(delimiter, names, units, [Row(row.cells[:width], row.line) for row in data])
