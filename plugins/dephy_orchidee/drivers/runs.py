"""What the model sees under each of ORCHIDEE's two offline drivers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import dephy
from dephy_orchidee.drivers import schemes
from dephy_orchidee.drivers.heights import heights_in_metres
from dephy_orchidee.drivers.sun import Sun
from dephy_orchidee.model.clock import DAY, HOUR, Axis, as_text, duration, parse_moment
from dephy_orchidee.model.defects import tell
from dephy_orchidee.model.forcing import Field, Forcing
from dephy_orchidee.model.series import Series, joined
from dephy_orchidee.model.variables import ALMA

LONGEST_STEP = {"new": 8 * HOUR, "old": 6 * HOUR}
"""Beyond this, a driver uses another method or none."""

_FATAL_OUTSIDE = {"Tair": (100.0, 500.0)}
_LOW_SUN = 0.01  # the least cosine of the zenith angle by day
_OLD_SHORTWAVE_CAP = 2000.0  # W/m2
_SWAPPED = {"Wind_E": "Wind_N", "Wind_N": "Wind_E"}


@dataclass(frozen=True)
class Run:
    """The settings of a run that bear on its forcing."""

    step: float
    driver: str = "new"
    start: object = None
    end: object = None
    spread: float | None = None
    lwdown_cons: bool = False


def _require_steps(fields: Mapping[str, Field], run: Run) -> None:
    if not (run.step >= 1 and float(run.step).is_integer()):
        raise dephy.DephyError(f"the step must be a whole number of seconds, not {run.step:g}")
    if run.spread is not None and not run.spread > 0:
        raise dephy.DephyError(f"the spread must be a number of seconds, not {run.spread:g}")
    for name, field in fields.items():
        step, source = field.axis.step, field.source(0)
        if step > LONGEST_STEP[run.driver]:
            raise dephy.DephyError(
                f"{source}: {name} has a step of {duration(step)}, but the {run.driver} driver"
                f" interpolates steps of up to {duration(LONGEST_STEP[run.driver])}"
            )
        if run.step > step:
            raise dephy.DephyError(
                f"{source}: the model's step of {run.step:g} s is longer than the forcing's, and"
                f" the driver does not average. Give a step of at most {step:g} s."
            )
        if run.driver == "old" and step % run.step:
            raise dephy.DephyError(
                f"{source}: the old driver needs a step that divides {step:g} s, not {run.step:g} s"
            )


def _model_steps(run: Run, low: float, high: float, flux: Field) -> Axis:
    """Return the steps of a run that the forcing supports from `low` to `high`."""
    axis, calendar = flux.axis, flux.axis.calendar
    supported = f"{as_text(low, calendar)} to {as_text(high, calendar)}"
    start = axis.begin + math.ceil((low - axis.begin) / axis.step) * axis.step
    end = axis.begin + math.floor((high - axis.begin) / axis.step) * axis.step
    if end <= start:  # not one whole interval
        start, end = axis.begin + math.ceil((low - axis.begin) / run.step) * run.step, high
    start = start if run.start is None else parse_moment(run.start, calendar)
    end = (end if start < end else high) if run.end is None else parse_moment(run.end, calendar)
    count = math.floor((end - start) / run.step)
    if not (low <= start and end <= high and count > 0):
        raise dephy.DephyError(
            f"{flux.source(0)}: no run of {run.step:g} s steps fits from {as_text(start, calendar)}"
            f" to {as_text(end, calendar)}: the forcing supports {supported}. Choose dates within"
            " that span, or add the neighbouring files."
        )
    return Axis(start + run.step / 2, float(run.step), count, calendar)


def _spread(run: Run, default: float, axis: Axis) -> float:
    return min(run.spread or default, axis.step)


def _new_driver(forcing: Forcing, run: Run) -> tuple[Axis, dict[str, Series]]:
    """Return the steps and the series of `orchideedriver`, by its forcing_tools.f90."""
    fields = forcing.fields
    rain, snow = fields["Rainf"], fields["Snowf"]
    if rain.axis != snow.axis:
        raise dephy.DephyError(
            f"{rain.source(0)}: ORCHIDEE's driver needs Rainf and Snowf on one time axis, with the"
            " same position in their intervals. Give them the same cell_methods."
        )
    stepwise = {"SWdown", "Rainf", "Snowf"}
    if run.lwdown_cons:
        stepwise.add("LWdown")
    centred = replace(fields["Tair"].axis, position="centre")
    spans = [(centred.begin, centred.end)]
    for name, field in fields.items():
        # A linear value is extrapolated only for a step that touches the first or last centre.
        margin = 0 if name in stepwise else field.axis.step / 2 - run.step
        spans.append((field.axis.begin + margin, field.axis.end - margin))
    low, high = max(span[0] for span in spans), min(span[1] for span in spans)
    steps = _model_steps(run, low, high, fields["SWdown"])
    sun = Sun(forcing.grid.land_lat, forcing.grid.land_lon, steps.begin, steps.calendar)
    shortwave = fields["SWdown"].axis
    if shortwave.step % run.step or (steps.begin - shortwave.begin) % run.step:
        tell(
            "some of the model's steps straddle two of the forcing's intervals, so SWdown is not"
            " conserved exactly"
        )
    if run.start is not None and (steps.begin - rain.axis.begin) % rain.axis.step:
        tell(
            "the run starts within a forcing interval, and ORCHIDEE's driver does not conserve the"
            " totals of that interval"
        )

    def seen(name: str, series: Series, axis: Axis) -> Series:
        if name == "SWdown":
            return schemes.sunlit(series, axis, steps, sun, floor=_LOW_SUN)
        if ALMA[name].kind == "precipitation":
            return schemes.showers(series, axis, steps, _spread(run, axis.step / 2, axis))
        return (schemes.held if name in stepwise else schemes.linear)(series, axis, steps)

    return steps, {name: seen(name, each.series, each.axis) for name, each in fields.items()}


def _old_driver(forcing: Forcing, run: Run) -> tuple[Axis, dict[str, Series]]:
    """Return the steps and the series of `dim2_driver`, by its dim2_driver.f90."""
    fields, temperature = forcing.fields, forcing.fields["Tair"]
    axis = replace(temperature.axis, position="start")
    if any(
        (each.axis.count, each.axis.step) != (axis.count, axis.step) for each in fields.values()
    ):
        raise dephy.DephyError(f"{temperature.source(0)}: the old driver needs one time axis")
    steps = _model_steps(run, axis.begin, axis.end, replace(temperature, axis=axis))
    if (steps.begin - axis.begin) % axis.step:
        raise dephy.DephyError(
            f"the old driver starts on a record: {axis.date(0)}, or a multiple of"
            f" {duration(axis.step)} later"
        )
    sun = Sun(forcing.grid.land_lat, forcing.grid.land_lon, steps.begin, steps.calendar)
    substeps = axis.step // run.step
    wet_steps = max(substeps // 2, 1) if axis.step >= 3 * HOUR else substeps
    wet = _spread(run, run.step * wet_steps, axis)
    # A record is reached at the end of its interval's last step, half a step after the midpoint.
    reached = Axis(axis.first - run.step / 2, axis.step, axis.count + 1, axis.calendar)
    stand_in = min(round(DAY / axis.step), axis.count) - 1

    def seen(name: str, series: Series) -> Series:
        if name == "SWdown" and axis.step > HOUR:
            return schemes.sunlit(series, axis, steps, sun, cap=_OLD_SHORTWAVE_CAP)
        if ALMA[name].kind == "precipitation":
            return schemes.showers(series, axis, steps, wet)
        if name == "LWdown" and run.lwdown_cons:
            return schemes.held(series, axis, steps)
        return schemes.linear(joined([series.window(stand_in, 1), series]), reached, steps)

    return steps, {name: seen(name, fields[_SWAPPED.get(name, name)].series) for name in fields}


def as_model_sees(forcing: Forcing, run: Run) -> Forcing:
    """Return a forcing on the midpoints of the model's steps, with its heights in metres."""
    _require_steps(forcing.fields, run)
    whole = {
        name: field.guarded(name, forcing.grid, *_FATAL_OUTSIDE.get(name, (-math.inf, math.inf)))
        for name, field in forcing.fields.items()
    }
    whole |= heights_in_metres(replace(forcing, fields=whole))
    driver = _old_driver if run.driver == "old" else _new_driver
    steps, seen = driver(replace(forcing, fields=whole), run)
    fields = {name: Field(steps, series, ALMA[name].is_flux) for name, series in seen.items()}
    for name in _SWAPPED.keys() & fields.keys() if run.driver == "old" else ():
        comment = f"The forcing's {_SWAPPED[name]}: the old driver swaps the components"
        fields[name] = replace(fields[name], comment=comment)
    return replace(forcing, fields=fields, constants={})
