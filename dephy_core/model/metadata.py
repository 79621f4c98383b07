"""What a driver says of itself: its name, dates, sources and notes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from typing import Any

from dephy_core.errors import DephyError

FORMAT_VERSION = "DEPHY SCM format version 1"
TEXT_ATTRIBUTES = ("case", "title", "reference", "author", "version")
NOTE_ATTRIBUTES = ("modifications", "script", "comment")
STANDARD_CALENDARS = ("gregorian", "standard", "proleptic_gregorian")

_DATE = re.compile(
    r"(\d{1,4})-(\d\d?)-(\d\d?)(?:[ T_]+(\d\d?)(?:[:.](\d\d?)(?::(\d\d?)(?:\.0*)?)?)?)?"
    r"\s*(?:Z|UTC|\+0?0:?00)?"
)
_COMPACT_DATE = re.compile(r"(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)")


def parse_date(value: object) -> datetime:
    """Return a UTC date without a time zone, from text or a date object."""
    if isinstance(value, datetime):
        return value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day)
    text = str(value).strip()
    match = _DATE.fullmatch(text) or _COMPACT_DATE.fullmatch(text)
    try:
        if match is None:
            return parse_date(datetime.fromisoformat(text))
        year, month, day, hour, minute, second = (int(part or 0) for part in match.groups())
        return datetime(year, month, day, hour, minute, second)
    except (ValueError, OverflowError):
        raise DephyError(f"{text!r} is not a date of the form YYYY-MM-DD HH:MM:SS") from None


def format_date(moment: datetime) -> str:
    """Return a date as the format spells it."""
    return moment.isoformat(sep=" ", timespec="seconds")


def _in_calendar(moment: datetime, calendar: str) -> Any:
    if calendar in STANDARD_CALENDARS:
        return moment
    import cftime

    try:
        return cftime.datetime(*moment.timetuple()[:6], calendar=calendar)
    except ValueError:
        raise DephyError(f"{moment} is no date of a calendar named {calendar!r}") from None


def seconds_between(start: datetime, end: datetime, calendar: str = "gregorian") -> float:
    """Return the time from `start` to `end` in a CF calendar."""
    return float((_in_calendar(end, calendar) - _in_calendar(start, calendar)).total_seconds())


def date_after(start: datetime, seconds: float, calendar: str = "gregorian") -> datetime:
    """Return the date that lies `seconds` after `start` in a CF calendar."""
    try:
        return parse_date(str(_in_calendar(start, calendar) + timedelta(seconds=round(seconds))))
    except OverflowError:
        raise DephyError(f"{seconds:g} s after {start} is beyond the calendar") from None


@dataclass(frozen=True)
class Metadata:
    """The global attributes that are not flags. Dates are UTC."""

    case: str
    start: datetime
    end: datetime
    title: str = ""
    reference: str = ""
    author: str = ""
    version: str = ""
    """The creation stamp; filled in on writing when empty."""
    modifications: str = ""
    script: str = ""
    comment: str = ""
    forcing_scale: float = -1.0
    case_type: str = "standard"
    calendar: str = "gregorian"
    acknowledged: Mapping[str, str] = field(default_factory=dict)
    """The reason why each warning, by its code, is accepted."""
    other: Mapping[str, Any] = field(default_factory=dict)
    """Attributes that the format does not know."""

    def __post_init__(self) -> None:
        if self.duration <= 0:
            raise DephyError(f"the end ({self.end}) must come after the start ({self.start})")

    @property
    def duration(self) -> float:
        """The length of the run in seconds."""
        return seconds_between(self.start, self.end, self.calendar)
