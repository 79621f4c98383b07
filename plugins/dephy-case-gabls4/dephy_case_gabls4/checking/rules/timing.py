"""Rules on a file's times."""

from collections.abc import Iterator

import numpy as np

from dephy import Finding, rule
from dephy.toolkit import Array
from dephy_case_gabls4.checking.reading import File
from dephy_case_gabls4.format.clock import spoken
from dephy_case_gabls4.format.reference import ENDS
from dephy_case_gabls4.format.table import SERIES_STEP, WINDOW

_TOLERANCE = 5.0  # s; an adaptive step may overshoot an output time


def _after_start(file: File) -> Array:
    times = file.times - file.start
    return times[1:] if abs(times[0]) <= _TOLERANCE else times


def _stamped_at_ends(file: File) -> bool:
    if file.kind != "meanprofile" or not file.times.size or not (times := _after_start(file)).size:
        return False
    return bool(np.allclose(times, WINDOW * np.arange(1, len(times) + 1), 0, _TOLERANCE))


@rule("time-sampling", "error", "Write a record at each of the format's times.")
def time_sampling(file: File) -> Iterator[Finding]:
    """The records are not every 60 s or 600 s, or a 3-D file is not at the hour in its name."""
    if not file.times.size or _stamped_at_ends(file):
        return
    if file.kind == "3D":
        if len(file.times) > 1:
            yield Finding(f"it has {len(file.times)} records, not one", "time")
        elif file.name.hour is not None and abs(file.times[0] - 3600 * file.name.hour) > 60:
            message = f"it is {spoken(file.times[0])}, but the file's name says {file.name.hour} h"
            yield Finding(message, "time", value=file.times[0])
        return
    times, step = _after_start(file), SERIES_STEP if file.kind == "time" else WINDOW
    expected = step * np.arange(1, len(times) + 1)
    if file.kind == "meanprofile":
        expected -= step / 2
    if (wrong := np.flatnonzero(~(np.abs(times - expected) <= _TOLERANCE))).size:
        found, due = times[wrong[0]] + file.start, expected[wrong[0]] + file.start
        message = (
            f"a record is at {found:g} s, but the format has one at {due:g} s, in steps of"
            f" {step:g} s"
        )
        yield Finding(message, "time", value=found)


@rule(
    "mean-stamps",
    "error",
    "Average over 0-600 s, 600-1200 s and so on, and give these means the times 300 s, 900 s and"
    " so on.",
)
def mean_stamps(file: File) -> Iterator[Finding]:
    """Mean profiles are stamped 600, 1200 and so on."""
    if _stamped_at_ends(file):
        yield Finding(
            "the means have the times 600 s, 1200 s and so on, which are the ends of their windows"
            " and not the centres",
            "time",
        )


@rule("time-origin", "warning", "Add 36000 s, so that time counts from 00 UTC.")
def time_origin(file: File) -> Iterator[Finding]:
    """The night run counts its time from its own start."""
    if file.shifted:
        yield Finding("this is the run that starts at 10 UTC, but its time starts at 0", "time")


@rule(
    "run-length", "warning", "Run it longer. The comparison covers 24 h, or 12 h for the night run."
)
def run_length(file: File) -> Iterator[Finding]:
    """The run ends before 24 UTC, or the night run before 22 UTC."""
    if file.kind != "3D" and file.times.size and file.end < ENDS[file.start] - SERIES_STEP:
        message = f"it ends at {spoken(file.end)}, before {spoken(ENDS[file.start])}"
        yield Finding(message, "time", value=file.end)
