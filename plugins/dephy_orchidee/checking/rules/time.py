"""Rules on the time axes, and on where the stamps stand in their intervals."""

import re
from collections.abc import Iterator

import numpy as np

import dephy
from dephy import Finding
from dephy_orchidee.checking.inspection import Inspection
from dephy_orchidee.drivers.runs import LONGEST_STEP
from dephy_orchidee.model.clock import DAY, FRACTIONS, HOUR, duration
from dephy_orchidee.model.variables import ALMA
from dephy_orchidee.reading.cell_methods import as_driver_reads, as_meant
from dephy_orchidee.reading.files import attribute
from dephy_orchidee.reading.reader import CONVERT
from dephy_orchidee.reading.stamps import read_stamps

_READABLE = re.compile(r"(seconds|minutes|hours|days) since \d+-\d+-\d+[ T]\d+:\d+:\d+")


@dephy.rule("time-axis", "error", CONVERT)
def time_axis(seen: Inspection) -> Iterator[Finding]:
    """The time is unreadable, is not unlimited, or has units that the driver misreads."""
    yield from seen.found("time-axis")
    file, factors = seen.file, set()
    for name in seen.axes:
        variable = file.variables[name]
        units, text = read_stamps(file, variable).units, attribute(variable, "units")
        factors.add(units.step)
        if variable.dims[0] not in file.unlimited:
            yield Finding("ORCHIDEE's driver needs the time dimension to be unlimited", name)
        if not _READABLE.match(text):
            message = "ORCHIDEE's driver needs units such as 'seconds since 2002-01-01 00:00:00'"
            yield Finding(f"{message}, not {text!r}", name, value=text)
        if units.zone:
            message = (
                f"ORCHIDEE's driver ignores the time zone UTC{units.zone / HOUR:+g} in the units"
            )
            yield Finding(message, name, value=text)
        if not attribute(variable, "calendar") and units.date(0).timetuple()[:3] < (1582, 10, 15):
            message = (
                "it has no calendar. CF then uses the Julian one before 1582, and ORCHIDEE's"
                " driver does not"
            )
            yield Finding(f"{message}, so their dates differ", name, value=text)
        if units.step == DAY and np.any(variable.read() % 1):
            yield Finding(
                "ORCHIDEE's driver cuts 'days since' to whole days, so the time of day is lost",
                name,
                value=text,
            )
    if len(factors) > 1:
        yield Finding(
            "these time axes have different units, but ORCHIDEE's driver uses one unit for all",
            ", ".join(seen.axes),
        )


@dephy.rule("time-step", "error", "Use a forcing with a step of 6 hours or less.")
def time_step(seen: Inspection) -> Iterator[Finding]:
    """The steps are uneven, or too long to interpolate."""
    yield from seen.found("time-step")
    for name, axis in seen.axes.items():
        message = f"the step is {duration(axis.step)}"
        if axis.step > LONGEST_STEP["new"] and axis.step != DAY:
            yield Finding(f"{message}, which ORCHIDEE's driver rejects", name, value=axis.step)
        elif axis.step > LONGEST_STEP["old"]:
            message += ", which is too long for the diurnal cycle to be interpolated"
            yield Finding(message, name, value=axis.step, severity="warning")


@dephy.rule(
    "cell-methods",
    "error",
    "Set cell_methods to a text such as 'time: mean(end)', with nothing after it, or run `dephy"
    " orchidee convert`.",
)
def cell_methods(seen: Inspection) -> Iterator[Finding]:
    """The driver stops at `cell_methods`, or silently centres what it or the CF bounds place."""
    yield from seen.found("cell-methods")
    readings = {}
    for name, variable in seen.timed():
        read, meant = as_driver_reads(seen.file, variable), as_meant(seen.file, variable)
        readings[name] = (read.axis.name, read.position)
        text = attribute(variable, "cell_methods")
        if read.position and meant.position and read.position != meant.position:
            source = repr(text) if "(" in text else "the time bounds"
            message = (
                f"according to {source}, the time stamps mark the {meant.position} of their"
                " intervals"
            )
            message += ", but ORCHIDEE's driver silently centres them"
            if axis := seen.axes.get(read.axis.name):
                error = (FRACTIONS[meant.position] - FRACTIONS[read.position]) * axis.step
                message += (
                    f". The values then come {duration(error)} {'late' if error > 0 else 'early'}"
                )
            yield Finding(message, name, value=text)
    if len({readings[name] for name in ("Rainf", "Snowf") if name in readings}) > 1:
        yield Finding(
            "ORCHIDEE's driver needs both on one time axis, with the same position in their"
            " intervals",
            "Rainf, Snowf",
        )


@dephy.rule(
    "no-position",
    "warning",
    "Set cell_methods to 'time: mean(start)', 'time: mean(centre)' or 'time: mean(end)'.",
)
def no_position(seen: Inspection) -> Iterator[Finding]:
    """A mean does not say where its stamps stand, so the driver silently centres it."""
    for name, variable in seen.timed():
        meant = as_meant(seen.file, variable)
        if meant.position is None and (meant.is_mean or ALMA[name].is_flux):
            if as_driver_reads(seen.file, variable).position:
                message = "no cell_methods says where the time stamps stand in their intervals"
                yield Finding(f"{message}, so ORCHIDEE's driver silently centres them", name)


RULES = (time_axis, time_step, cell_methods, no_position)
