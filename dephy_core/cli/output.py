"""Printing. Text from files and users is shown as text, never as markup or control codes."""

from __future__ import annotations

import codecs
import contextlib
import io
import json
import os
import re
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NoReturn

from dephy_core.errors import DephyError, DephyNote, Message

if TYPE_CHECKING:
    from dephy_core.check.findings import Finding, Report
    from dephy_core.workflows.batch import Outcome

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan", "accepted": "cyan"}
_NAMES_SHOWN = 8
_NARROWEST_COLUMN = 30
_LONGEST_LIST = 600  # characters
_IN_ASCII = str.maketrans(
    {
        "\N{DEGREE SIGN}": "deg",
        "\N{GREEK SMALL LETTER MU}": "u",
        "\N{GREEK SMALL LETTER THETA}": "theta",
        "\N{MINUS SIGN}": "-",
        "\N{MULTIPLICATION SIGN}": "x",
    }
)


def _spell_in_ascii(error: UnicodeError) -> tuple[str, int]:
    """Return what to print for characters that a terminal lacks: the nearest, or their codes."""
    assert isinstance(error, UnicodeEncodeError)
    letters = unicodedata.normalize("NFKD", error.object[error.start : error.end])
    plain = "".join(each for each in letters if not unicodedata.combining(each))
    return plain.translate(_IN_ASCII).encode("ascii", "backslashreplace").decode(), error.end


def allow_any_encoding() -> None:
    """Make printing work on a terminal that lacks some characters, or has only ASCII."""
    codecs.register_error("dephy_ascii", _spell_in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="dephy_ascii")


def _printable(text: object) -> str:
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(text))


def terminal_width(err: bool = False) -> int | None:
    """Return the width of the terminal that shows this stream, or None for a file or a pipe."""
    stream = sys.stderr if err else sys.stdout
    if not stream.isatty():
        return None
    if not os.environ.get("COLUMNS"):
        with contextlib.suppress(OSError):  # shutil asks standard output alone
            return os.get_terminal_size(stream.fileno()).columns or 80
    return shutil.get_terminal_size().columns


def page_width() -> int:
    """Return the width of a report's paragraphs: 100, or less on a narrower terminal."""
    return min(max(terminal_width() or 101, 30) - 1, 100)


def _wrapped(text: str, width: int) -> str:
    """Return text in lines that fit. No path or option is broken, so that it can be copied."""
    lines = []
    for line in text.split("\n"):
        lines += textwrap.wrap(
            line,
            width - 1,
            subsequent_indent=" " * (len(line) - len(line.lstrip()) + 2),
            break_long_words=False,
            break_on_hyphens=False,
        ) or [""]
    return "\n".join(lines)


def say(text: object = "", *, label: str = "", indent: str = "", err: bool = False) -> None:
    """Print a line. Control codes in it are shown, and never obeyed.

    On a terminal, text that has a label or an indent is wrapped between words.

    Parameters
    ----------
    text
        What to print.
    label
        A word to put first. "error", "warning" and "note" are coloured on a terminal.
    indent
        Spaces to put before the label.
    err
        Whether to print on standard error.

    Examples
    --------
    >>> say("the top level is at 3 km", label="note")
    note: the top level is at 3 km
    """
    import typer

    line = indent + (f"{label}: " if label else "") + _printable(text)
    if (label or indent) and (width := terminal_width(err)):
        line = _wrapped(line, max(width, 20))
    if label:
        line = line.replace(label, typer.style(label, fg=_COLOURS.get(label), bold=True), 1)
    typer.echo(line, file=sys.stderr if err else sys.stdout)


def warn(text: object) -> None:
    """Print a warning on standard error, from a command. A Python function uses `DephyWarning`.

    Parameters
    ----------
    text
        What follows "warning: ". A `dephy.DephyNote` follows "note: ".

    Examples
    --------
    >>> warn("the file gives no height, so 2 m is assumed")
    """
    is_note = isinstance(text, DephyNote) or (isinstance(text, Message) and text.harmless)
    say(text, label="note" if is_note else "warning", err=True)


def print_json(value: Any) -> None:
    """Print JSON, and nothing else, on standard output."""
    print(json.dumps(value, indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns. In a pipe a row is one line.

    On a terminal the last column wraps. If it has too little room, it goes under the others.
    """
    lines = [[" ".join(_printable(cell).split()) for cell in row] for row in (header, *rows)]
    lines = lines if any(header) else lines[1:]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    width = terminal_width()
    for *first, last in lines:
        start = "".join(cell.ljust(each + 2) for cell, each in zip(first, widths, strict=False))
        if width is None or len(start) + widths[-1] < width:
            say((start + last).rstrip())
        elif (room := width - len(start) - 1) >= _NARROWEST_COLUMN:
            parts = textwrap.wrap(last, room, break_on_hyphens=False)
            say((start + f"\n{' ' * len(start)}".join(parts)).rstrip())
        else:
            say(_wrapped(start.rstrip(), max(width, 20)))
            if last:
                say(last, indent="    ")


def parse_settings(settings: Iterable[str] | None) -> dict[str, str]:
    """Return the values of repeated `--set KEY=VALUE` options, as text.

    Parameters
    ----------
    settings
        What follows each `--set`. A key with two different values is refused.

    Examples
    --------
    >>> parse_settings(["nx=64", "dz = 25"])
    {'nx': '64', 'dz': '25'}
    """
    parsed: dict[str, str] = {}
    for setting in settings or ():
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not key or not equals:
            raise DephyError(f"--set takes KEY=VALUE, not {setting!r}")
        if parsed.setdefault(key, value) != value:
            raise DephyError(f"--set {key} is given twice, as {parsed[key]!r} and {value!r}")
    return parsed


def counted(count: int, noun: str) -> str:
    """Return such as "1 file" or "2 files"."""
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def _brief(finding: Finding) -> str:
    names = finding.variable.split(", ")
    if len(names) <= _NAMES_SHOWN:
        return str(finding)
    short = f"{', '.join(names[: _NAMES_SHOWN - 1])} and {len(names) - _NAMES_SHOWN + 1} more"
    return str(finding).replace(finding.variable, short, 1)


def _print_report(report: Report) -> None:
    notes = [each for each in report.findings if each.severity == "note"]
    others = [each for each in report.findings if each.severity != "note"]
    say(f"{report.source}:" if report.findings else f"{report.source}: ok")
    for finding, following in zip(others, [*others[1:], None], strict=False):
        label = "accepted" if finding.acknowledged else str(finding.severity)
        say(_brief(finding), label=label, indent="  ")
        # Findings of one kind share a remedy, which comes after the last of them.
        if not following or following.code != finding.code or following.remedy != finding.remedy:
            say(finding.acknowledged or finding.remedy, indent="      ")
    if notes:
        codes = ", ".join(dict.fromkeys(each.code for each in notes))
        say(
            f"harmless findings are not shown ({codes}). To see them, add --strict.",
            label="note",
            indent="  ",
        )


def show_reports(
    reports: Sequence[Report], *, as_json: bool = False, noun: str = "file"
) -> NoReturn:
    """Print reports and exit: 2 if a source could not be checked, else 1 on errors, else 0.

    Parameters
    ----------
    reports
        A `dephy.Report` for each thing checked.
    as_json
        Whether to print JSON alone on standard output.
    noun
        What the summary counts.

    Examples
    --------
    >>> import contextlib, dephy
    >>> with contextlib.suppress(SystemExit):
    ...     show_reports([dephy.Report("forcing.nc")])
    forcing.nc: ok
    1 file: 0 errors, 0 warnings
    """
    from dephy_core.cli.grouping import once_each

    for report in reports:
        if not report.failure and not as_json:
            _print_report(report)
    for text in once_each((each.source, each.failure) for each in reports if each.failure):
        say(text, label="error", err=True)
    failed = sum(bool(report.failure) for report in reports)
    errors = sum(len(report.errors) for report in reports)
    if as_json:
        print_json([report.to_dict() for report in reports])
    elif failed < len(reports):
        warned = counted(sum(len(report.warnings) for report in reports), "warning")
        unread = f"; {failed} could not be checked" if failed else ""
        checked = counted(len(reports) - failed, noun)
        say(f"{checked}: {counted(errors, 'error')}, {warned}{unread}")
    raise SystemExit(2 if failed else int(errors > 0))


def show_outcomes(outcomes: Sequence[Outcome], done: str) -> NoReturn:
    """Print what was written and what failed, then a summary, and exit with 2 if any failed.

    Parameters
    ----------
    outcomes
        A `dephy.Outcome` for each case or file.
    done
        What the summary says of those that did not fail, such as "built".

    Examples
    --------
    >>> import contextlib, dephy
    >>> with contextlib.suppress(SystemExit):
    ...     show_outcomes([dephy.Outcome("SITE/A"), dephy.Outcome("SITE/B")], "built")
    2 built, 0 failed
    """
    from dephy_core.cli.grouping import once_each, some

    if len(outcomes) == 1:
        told, paths = list(outcomes[0].warnings), list(outcomes[0].paths)
    else:
        told = list(once_each((each.name, text) for each in outcomes for text in each.warnings))
        told.sort(key=lambda text: not getattr(text, "harmless", False))  # the notes come first
        # Among many, one path stands for each: a case's SCM file, which comes before its README.
        paths = [path for each in outcomes for path in each.paths[-2:][:1]]
    for text in told:
        warn(text)
    for path in paths:
        say(path)
    failed = [outcome for outcome in outcomes if outcome.failure]
    for text in once_each((each.name, each.failure) for each in failed):
        say(text, label="error", err=True)
    if len(outcomes) != 1:
        names = ", ".join(outcome.name for outcome in failed)
        names = some([each.name for each in failed]) if len(names) > _LONGEST_LIST else names
        counts = f"{len(outcomes) - len(failed)} {done}, {len(failed)} failed"
        summary = f"{counts}: {names}" if failed else counts
        say(_wrapped(summary, max(width, 20)) if (width := terminal_width()) else summary)
    raise SystemExit(2 if failed else 0)
