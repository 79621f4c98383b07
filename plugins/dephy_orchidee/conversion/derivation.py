"""Make the ALMA variables from whichever ingredients the files have."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import dephy
from dephy import physics
from dephy_orchidee.conversion.repairs import filled
from dephy_orchidee.conversion.sources import Sources
from dephy_orchidee.model import units
from dephy_orchidee.model.clock import duration
from dephy_orchidee.model.defects import DefectError, tell
from dephy_orchidee.model.forcing import Field
from dephy_orchidee.model.series import Values, combined
from dephy_orchidee.model.variables import ALMA
from dephy_orchidee.reading.files import attribute

_VAPOUR_PRESSURE: dict[str, Callable[[Values, Values], Values]] = {
    # In Pa, from each measure of humidity and the temperature. Saturation is over liquid water.
    "Tdew": lambda dew_point, t: physics.saturation_vapour_pressure(dew_point),
    "RH": lambda percent, t: percent / 100 * physics.saturation_vapour_pressure(t),
    "VPD": lambda deficit, t: physics.saturation_vapour_pressure(t) - deficit,
}
_CO2_GAS_CONSTANT = 188.92  # J/kg/K


def _absent(sources: Sources, name: str, others: str = "") -> dephy.DephyError:
    quantities = (name, *ALMA[name].made_from)
    choices = [f"--map {each}={c}" for each in quantities for c in sources.candidates(each)]
    hint = f" You may mean {' or '.join(choices[:6])}." if choices else ""
    return dephy.DephyError(
        f"{sources.files[0].path}: {name} ({ALMA[name].long_name.lower()}) is absent"
        f"{others and f', and so is {others}'}. Add it, or name it with --map {name}=NAME:UNIT."
        f"{hint}"
    )


def require_same_records(name: str, field: Field, other_name: str, other: Field) -> None:
    """Raise unless two fields have a record for each other's."""
    a, b = field.axis, other.axis
    if (a.step, a.count) != (b.step, b.count) or abs(a.first - b.first) > a.step:
        spans = [f"{x.date(0)} to {x.date(x.count - 1)} every {duration(x.step)}" for x in (a, b)]
        raise dephy.DephyError(
            f"{field.source(0)}: {name} runs from {spans[0]}, but {other_name} from {spans[1]}."
            " The driver needs as many records of each."
        )


def _computed_from(
    sources: Sources, function: Callable[..., Any], *names: str, how: str = ""
) -> Field:
    """Return a function of some quantities, on the axis of the first."""
    first, *others = fields = [sources.take(name) for name in names]
    for name, other in zip(names[1:], others, strict=True):
        require_same_records(name, other, names[0], first)
    origin = ", ".join(sources.used[name].part.variable.name for name in names)
    series = combined(function, *(each.series for each in fields))
    return replace(first, series=series, comment=f"From {origin}{how}")


def _as_given(sources: Sources, name: str) -> Field:
    if not sources.has(name):
        raise _absent(sources, name)
    field, variable = sources.take(name), sources.used[name].part.variable
    return replace(field, comment="" if variable.name == name else f"From {variable.name}")


def _first_available(sources: Sources, *names: str) -> str:
    """Return the first of some quantities that the user maps, or else that the files have."""
    mapped = [name for name in names if name in sources.options.mapping]
    return next((name for name in (*mapped, *names) if sources.has(name)), "")


def _humidity(sources: Sources) -> Field:
    # FLUXNET fills the gaps of VPD, but not those of RH.
    deficit = sources.variable(sources.files[0], "VPD")
    filled = ["VPD"] if deficit and "_F" in deficit.name.upper() else []
    name = _first_available(sources, "Qair", *filled, *_VAPOUR_PRESSURE)
    if not name:
        raise _absent(sources, "Qair", "RH, VPD or Tdew to make it from")
    if name == "Qair":
        return _as_given(sources, name)

    def specific_humidity(measure: Values, temperature: Values, pressure: Values) -> Values:
        vapour = _VAPOUR_PRESSURE[name](measure, temperature)
        return physics.specific_humidity_from_vapour_pressure(pressure, vapour)

    field = _computed_from(sources, specific_humidity, name, "Tair", "PSurf")
    if name == "RH" and np.fmax.reduce(sources.take(name).series.read(0, 2), axis=None) < 1.2:
        part = sources.used[name].part
        remedy = f"If it is a fraction, give --map RH={part.variable.name}:1."
        raise DefectError(
            part.file.path,
            "units",
            "it starts below 1.2 %, which is too dry to be real",
            remedy,
            "RH",
        )
    return field


def _wind(sources: Sources) -> dict[str, Field]:
    if "Wind" not in sources.options.mapping and sources.has("Wind_E") and sources.has("Wind_N"):
        return {name: _as_given(sources, name) for name in ("Wind_E", "Wind_N")}
    if not sources.has("Wind"):
        raise _absent(sources, "Wind", "Wind_E or Wind_N")
    return {"Wind": _as_given(sources, "Wind")}


def _shortwave(sources: Sources) -> Field:
    if not sources.has("SWdown") and sources.has("DIR_SWdown") and sources.has("SCA_SWdown"):
        return _computed_from(sources, np.add, "DIR_SWdown", "SCA_SWdown", how=", added")
    return _as_given(sources, "SWdown")


def _precipitation(sources: Sources) -> dict[str, Field]:
    has_both = sources.has("Rainf") and sources.has("Snowf")
    if has_both and "Precip" not in sources.options.mapping:
        return {name: _as_given(sources, name) for name in ("Rainf", "Snowf")}
    if not sources.has("Precip"):
        if not sources.has("Rainf"):
            raise _absent(sources, "Rainf", "the total, Precip")
        error = _absent(sources, "Snowf", "the total, Precip")
        raise dephy.DephyError(
            f"{error} If the variable that is read as Rainf is the total, map it to Precip instead."
        )
    for given, other in (("Snowf", "Rainf"), ("Rainf", "Snowf")):
        if sources.has(given):
            rest = _computed_from(sources, np.subtract, "Precip", given, how=", by difference")
            return {other: rest, given: _as_given(sources, given)}
    total, limit = sources.take("Precip"), sources.options.snow_threshold
    require_same_records("Tair", sources.take("Tair"), "Precip", total)
    origin = ", ".join(sources.used[name].part.variable.name for name in ("Precip", "Tair"))
    # A gap in the temperature must not lose the water that was measured meanwhile.
    temperature = filled("Tair", sources.take("Tair"), sources.options.fill_gaps)

    def phase(is_snow: bool, how: str) -> Field:
        def share(water: Values, temperature: Values) -> Values:
            return np.where((temperature < limit) == is_snow, water, 0 * water)  # gaps stay gaps

        series = combined(share, total.series, temperature)
        return replace(
            total, series=series, comment=f"From {origin}, where it is {how} {limit:g} K"
        )

    return {"Rainf": phase(False, "at least"), "Snowf": phase(True, "below")}


def _by_volume(density: Values, temperature: Values, pressure: Values) -> Values:
    """Return CO2 in ppmv from kg/m3: its partial pressure rho R T, over the pressure."""
    return 1e6 * density * _CO2_GAS_CONSTANT * temperature / pressure


def _carbon_dioxide(sources: Sources) -> dict[str, Field]:
    """Return CO2 if it can be had. The driver does not read it, so it stops nothing."""
    if not sources.has("CO2air"):
        return {}
    try:
        field = _as_given(sources, "CO2air")
        require_same_records("CO2air", field, "Tair", sources.take("Tair"))
        unit = sources.options.unit("CO2air")
        if units.is_density(unit or attribute(sources.used["CO2air"].part.variable, "units")):
            field = _computed_from(sources, _by_volume, "CO2air", "Tair", "PSurf")
    except dephy.DephyError as error:
        tell(f"CO2air, which the driver does not read, is left out: {error}")
        return {}
    return {"CO2air": field}


def derive(sources: Sources) -> dict[str, Field]:
    """Return the ALMA fields."""
    return {
        **{name: _as_given(sources, name) for name in ("Tair", "PSurf", "LWdown")},
        "Qair": _humidity(sources),
        "SWdown": _shortwave(sources),
        **_wind(sources),
        **_precipitation(sources),
        **_carbon_dioxide(sources),
    }
