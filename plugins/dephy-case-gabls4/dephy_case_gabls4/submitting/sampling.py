"""From the model's times to the format's: instants, and means over 600 s."""

from dataclasses import replace

import numpy as np

from dephy import DephyError
from dephy.maps import window_means
from dephy.toolkit import Array
from dephy_case_gabls4.format.clock import spoken
from dephy_case_gabls4.format.numerics import interpolate
from dephy_case_gabls4.format.table import SERIES_STEP, WINDOW
from dephy_case_gabls4.native.notes import Quantity, Remark
from dephy_case_gabls4.native.records import Records


def step_of(records: Records, start: float) -> float:
    """Return the usual time between records."""
    steps = np.diff(np.union1d(start, records.times))
    return float(np.median(steps)) if steps.size else np.inf


def is_within(records: Records, start: float, limit: float) -> bool:
    """Return whether the records come about every `limit` seconds, or more often."""
    return step_of(records, start) <= 1.02 * limit


def require_sampling(records: Records, start: float, limit: float, kind: str) -> None:
    """Refuse records that are too far apart for a kind of file, or that have a gap."""
    times, step = np.union1d(start, records.times), step_of(records, start)
    if times[-1] < start + (SERIES_STEP if kind == "time" else WINDOW):
        raise DephyError(
            f"{records.source} ends at {spoken(times[-1])}, which is too early to make a {kind}"
            " file"
        )
    if not is_within(records, start, limit):
        raise DephyError(
            f"{records.source} is sampled too coarsely: every {step:g} s, where the {kind} file"
            f" needs {limit:g} s or less. Run with more frequent output, or use --skip {kind}"
        )
    # An adaptive time step may overshoot an output time a little.
    gaps = np.flatnonzero(np.diff(times) > 1.5 * max(step, SERIES_STEP))
    if gaps.size:
        hint = "give all the files of the run"
        if gaps[0] == 0 and start == 0:
            hint += ", check the date in its unit of time, or use --stage stage3-short"
        raise DephyError(
            f"{records.source} has no record between {spoken(times[gaps[0]])} and"
            f" {spoken(times[gaps[0] + 1])}: {hint}"
        )


def are_instants(profiles: Records, series: Records) -> bool:
    """Return whether supposed means are in fact instants, as from DALES with timeav = dtav.

    The sign of it is a surface flux that equals the series' at every stamp, however that varies.
    """
    flux, own = profiles.data.get("wth_sbg"), series.data.get("wth_surf")
    if not profiles.period or flux is None or own is None or series.period:
        return False
    stamps = (profiles.times, profiles.times - profiles.period / 2)
    at_end, at_centre = (
        np.abs(interpolate(series.times, own.values, times) - flux.values[:, 0]) for times in stamps
    )
    known = np.isfinite(at_end + at_centre)
    return bool(known.sum() >= 3 and at_end[known].sum() < 0.01 * at_centre[known].sum())


def regular_times(records: Records, start: float, step: float) -> Array:
    """Return the multiples of `step` after the start that the records reach."""
    return start + step * np.arange(1, (records.times[-1] - start) // step + 1)


def _resampled(each: Quantity, values: Array, remark: Remark | None) -> Quantity:
    """Return a quantity at other times. The remark is spared one that never changes."""
    steady = np.array_equal(each.values[1:], each.values[:-1], equal_nan=True)
    each = replace(each, values=values)
    return each.noting(*remark) if remark and not steady else each


def at_instants(records: Records, times: Array, start: float) -> dict[str, Quantity]:
    """Return the quantities at these times, noting if the model has no value at just those."""
    known, remark = records.times, None
    if records.period > 1.02 * SERIES_STEP:
        known = np.where(known > start, known - records.period / 2, known)
        remark = f"interpolated in time between means over {records.period:g} s"
    elif records.period:
        remark = f"means over the {records.period:g} s before stand for instants, if not instants"
    elif not np.isin(times[(times >= known[0]) & (times <= known[-1])], known).all():
        remark = f"interpolated in time between records {step_of(records, start):.3g} s apart"
    # Nothing is held beyond the period that the records cover.
    first = records.times[0] - max(records.period, step_of(records, start))
    covered = (times > first) | (times >= records.times[0])
    covered &= times <= records.times[-1]
    data = {}
    for name, each in records.data.items():
        values = interpolate(known, each.values.T, times, beyond="hold").T
        values[~covered] = np.nan
        data[name] = _resampled(each, values, ("approximated", remark) if remark else None)
    return data


def in_windows(records: Records, start: float) -> Records:
    """Return the means over ]0, 600], ]600, 1200] and so on, stamped at their centres."""
    edges = np.append(start, regular_times(records, start, WINDOW))
    later = records.take(slice(1, None)) if records.times[0] == start else records
    begins, step = np.append(start, later.times[:-1]), step_of(records, start)
    remark: Remark | None = None
    if step > 1.02 * SERIES_STEP and not records.period:
        remark = ("approximated", f"the mean of samples that are {step:.3g} s apart")
    elif step > 1.02 * SERIES_STEP:
        nearest = later.times[np.searchsorted(later.times, edges[1:] - 0.05 * step)]
        if (np.abs(nearest - edges[1:]) > 0.05 * step).any():
            raise DephyError(
                f"{records.source} has means over {step:g} s, which do not add up to the format's"
                " 0-600 s, 600-1200 s and so on. Choose a period that divides 600 s, check the"
                " map's sampling, or use --skip meanprofile"
            )
    data = {
        name: _resampled(
            records.data[name], window_means(begins, later.times, each.values, edges), remark
        )
        for name, each in later.data.items()
    }
    return replace(records, times=edges[1:] - WINDOW / 2, data=data)
