"""Markdown in which users' text stays text."""

import re
from collections.abc import Iterable, Sequence

# An underscore within a word marks nothing, and names are full of them.
_MARKUP = re.compile(r"[\\`*\[\]<>|&~$]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|^[#+=-]")


def escape(text: object) -> str:
    """Return text on one line, with nothing that Markdown or HTML would interpret.

    >>> print(escape("<b>tnta_adv</b> | *"))
    \\<b\\>tnta_adv\\</b\\> \\| \\*
    """
    words = " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())
    return _MARKUP.sub(lambda match: "\\" + match[0], words)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a table, with its cells escaped."""
    lines = [header, ["---"] * len(header), *([escape(cell) for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def section(title: str, items: Iterable[object]) -> list[str]:
    """Return the blocks of a heading and its list, escaped; nothing if there is no item."""
    lines = [f"- {escape(item)}" for item in items]
    return [f"## {title}", "\n".join(lines)] if lines else []
