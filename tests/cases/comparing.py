"""Compare a built driver with a published one, which is read here by netCDF4 alone.

dephy's own reader repairs what it reads, and would hide the differences that matter.
"""

from dataclasses import dataclass

import netCDF4
import numpy as np

from dephy import toolkit

TOLERANCE = 2e-5
"""Of a variable's largest value."""
_FLAGS = ("adv_", "forc_wa", "forc_geo", "nudging_", "surface_", "radiation")
_FACTS = ("case", "start_date", "end_date", "forcing_scale")


@dataclass
class Variable:
    """Values on (time, level), surface first. A series has one level and no axis."""

    values: np.ndarray
    times: np.ndarray
    levels: np.ndarray
    axis: str | None
    ordered: bool = True

    def at(self, times, levels):
        """Interpolate in time, then to one row of levels; hold the ends."""
        if np.array_equal(times, self.times):
            rows = self.values
        else:
            place = np.interp(times, self.times, np.arange(len(self.times)))
            before, weight = np.floor(place).astype(int), (place % 1)[:, None]
            after = np.minimum(before + 1, len(self.times) - 1)
            rows = self.values[before] * (1 - weight) + self.values[after] * weight
        if np.array_equal(levels, self.levels):
            return rows
        sign = -1 if self.axis == "pa" else 1
        return np.array([np.interp(sign * levels, sign * self.levels, row) for row in rows])


@dataclass
class File:
    attrs: dict
    variables: dict

    def __getitem__(self, name):
        return self.variables[name]


def _assemble(attrs, stored, kind):
    """Make a File of {name: (dimensions, values)}."""
    dimensions = {dim for dims, _ in stored.values() for dim in dims}
    axes = {f"{axis}_{name}" for name in stored for axis in ("zh", "pa")} - {"zh_forc", "pa_forc"}
    variables = {}
    for name, (dims, values) in stored.items():
        if name in dimensions or name in axes:
            continue
        times = np.asarray(stored[dims[0]][1], float)
        if len(dims) == 1:
            variables[name] = Variable(values[:, None], times, np.zeros(1), None)
            continue
        if kind == "DEF":
            axis = "zh" if f"zh_{name}" in stored else "pa"
            levels = stored[f"{axis}_{name}"][1]
            assert (levels == levels[0]).all(), f"the levels of {name} move"
            levels = levels[0]
        else:
            levels = np.asarray(stored[dims[1]][1], float)
            axis = "pa" if np.allclose(levels, stored["pa"][1][0]) else "zh"
        upward = -levels if axis == "pa" else levels
        steps = np.diff(upward)
        order = slice(None) if (steps > 0).all() else np.argsort(upward, kind="stable")
        ordered = (steps > 0).all() or (steps < 0).all()
        variables[name] = Variable(values[:, order], times, levels[order], axis, ordered)
    return File(attrs, variables)


def read_published(path):
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        stored = {k: (v.dimensions, np.asarray(v[:], float)) for k, v in file.variables.items()}
        return _assemble(file.__dict__, stored, "DEF" if "_DEF_" in path.name else "SCM")


def as_written(driver):
    """Return what dephy writes for a Definition or a Driver."""
    file = toolkit.as_netcdf(driver)
    stored = {name: (each.dims, each.values) for name, each in file.variables.items()}
    return _assemble(file.attrs, stored, driver.kind)


def misfit(ours, theirs, *, both_ways=False):
    """Return the largest difference at their points, and at ours, over their largest value."""
    size = np.abs(theirs.values).max()
    apart = np.abs(ours.at(theirs.times, theirs.levels) - theirs.values).max()
    if both_ways:
        apart = max(apart, np.abs(theirs.at(ours.times, ours.levels) - ours.values).max())
    return apart / size if size else np.inf if apart else 0.0


def attribute_differences(ours, theirs, kind):
    """Yield each flag, date or name that differs. A flag that is left out is down."""
    for name in sorted({*ours.attrs, *theirs.attrs}):
        mine, other = ours.attrs.get(name, 0), theirs.attrs.get(name, 0)
        if name.startswith(_FLAGS) or name in _FACTS:
            same = mine == other
        elif name.startswith("ini_") and name in theirs.attrs:
            # Older SCM files raise them all; we raise those of the forms that the case gives.
            same = mine == other or (kind == "SCM" and mine < other)
        elif name.startswith(("zh_nudging_", "pa_nudging_")) and name in theirs.attrs:
            # Published thresholds are cut to whole m and Pa.
            same = name in ours.attrs and abs(mine - other) <= 1
        else:
            continue
        if not same:
            yield name, f"{mine!r}, published {other!r}"


def _may_add(name, ours, kind):
    """Return whether we give this variable although a published file of this kind may not."""
    if name.startswith("nudging_constant_"):  # the format's name for nudging_coefficient_
        return True
    if kind == "DEF":  # the levels of the sounding, restated
        return name == ours[name].axis and np.array_equal(ours[name].values[0], ours[name].levels)
    return name in ("hur", "thetas", "thetas_forc", "zh_forc", "pa_forc")


def differences(ours, theirs, kind):
    """Return {name: what differs} for the attributes, variables, times and levels of two files."""
    found = dict(attribute_differences(ours, theirs, kind))
    for name in ours.variables.keys() - theirs.variables.keys():
        if not _may_add(name, ours, kind):
            found[name] = "not in the published file"
    for name, other in theirs.variables.items():
        mine = ours.variables.get(name)
        if mine is None or mine.axis != other.axis:
            found[name] = "missing, or on another kind of level"
            continue
        if not other.ordered:
            found["lev"] = "the published levels are out of order"
        if kind == "SCM":
            if not _same_axis(mine.levels, other.levels):
                found["lev"] = f"{len(mine.levels)} levels, published {len(other.levels)}"
            if name == "lat" and not _same_axis(mine.times, other.times):
                found["time"] = f"they end at {mine.times[-1]:g} s, published {other.times[-1]:g}"
            # Published times beyond the end date have no counterpart.
            run = other.times <= ours["lat"].times[-1]
            other = Variable(other.values[run], other.times[run], other.levels, other.axis)
        if (size := misfit(mine, other, both_ways=kind == "DEF")) > TOLERANCE:
            found[name] = f"off by {size:.1e} of its largest value"
    return found


def _same_axis(ours, theirs):
    return len(ours) == len(theirs) and np.allclose(ours, theirs, rtol=1e-6, atol=1e-3)
