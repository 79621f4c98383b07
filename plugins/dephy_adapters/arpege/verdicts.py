"""What MUSC makes of a case, where that depends on the case or on the options."""

from collections.abc import Iterator

from dephy import Support
from dephy.physics import is_steady
from dephy_adapters._prescribed import column
from dephy_adapters.arpege import surfex
from dephy_adapters.arpege.run import LONGEST_TABLE, Run

ABOVE = "the top values of the case are held, tendencies included"
_NEEDS_FLUXES = "without SURFEX only the heat fluxes can be prescribed; they would be 0"


def _near(feature: str, text: str) -> Support:
    return Support(feature, "approximated", text)


def _atmosphere(run: Run) -> Iterator[Support]:
    driver = run.driver
    yield from column.verdicts(driver, ABOVE)
    u, v = (driver.setup.nudging.get(name) for name in ("ua", "va"))
    if u is None or v is None:
        yield Support("wind-nudging", "impossible", "ARPEGE nudges both components or neither")
    elif u != v:
        yield _near("wind-nudging", "va takes the time scale and the level of ua")
    if run.climat:
        text = "it is imposed, but the forcings are those at the levels' initial pressures"
        yield _near("varying-surface-pressure", text)
    yield from column.resampling("times", run.forcings.values(), run.times)
    if run.end != driver.metadata.duration:
        yield _near("duration", f"the last step ends at {run.end:g} s")
    if driver.metadata.start.second:
        yield _near("start", "nam1D has the start to the minute only")
    if driver.metadata.calendar not in ("gregorian", "standard", "proleptic_gregorian"):
        yield _near("calendar", "ARPEGE counts its dates in the Gregorian calendar")


def _first_value(run: Run, feature: str, name: str) -> Iterator[Support]:
    if name in run.driver.fields:
        steady = is_steady(run.driver.fields[name].values)
        yield Support(feature, "exact") if steady else _near(feature, "the first value is held")


def _fluxes(run: Run) -> Iterator[Support]:
    driver, surface = run.driver, run.surface
    series = [*surface.fluxes(), surface.temperature_or()]
    series += [driver.fields["ustar"]] if surface.wind == "ustar" else []
    most = surfex.MOST_TIMES if run.surfex else LONGEST_TABLE
    yield from column.resampling("surface-times", series, run.table(most))
    yield surface.skin_verdict()
    yield Support("friction-velocity", "exact")
    yield Support("seaice", "exact")
    yield _near("interactive-momentum", f"the roughness length is {run.roughness:g} m")
    yield _near("heat-roughness", "it has no part in prescribed fluxes")
    if run.surfex:
        yield from _first_value(run, "albedo", "alb")
        yield from _first_value(run, "emissivity", "emis")
    if driver.setup.radiation == "on":
        unknown = surfex.UNKNOWN_TEMPERATURE if run.surfex else run.series["RTS"].values[0]
        assumed = [f"a temperature of {unknown:g} K"] * (surface.temperature is None)
        assumed += ["an albedo of 0.07"] * ("alb" not in driver.fields)
        if assumed:
            yield _near("surface-radiation", f"radiation sees {' and '.join(assumed)}")


def _sea(run: Run) -> Iterator[Support]:
    times = run.table(surfex.MOST_TIMES)
    yield from column.resampling("surface-times", [run.surface.temperature_or()], times)
    yield from _first_value(run, "albedo", "alb")
    for feature in ("roughness", "heat-roughness", "emissivity"):
        yield _near(feature, "SURFEX has its own for the sea")


def _land(run: Run) -> Iterator[Support]:
    yield from column.resampling("surface-times", [run.surface.temperature_or()], surfex.hours(run))
    if run.seconds and run.options["ts_clock"] == "start":
        text = (
            "its hourly changes are listed from the start; a SURFEX that looks them up by the hour"
            " of the day needs --set ts_clock=utc"
        )
        yield _near("surface-temperature", text)
    yield _near("interactive-moisture", "the soil starts bare and at its wilting point")
    yield _near("interactive-momentum", f"the roughness length is {run.roughness:g} m")
    for feature in ("albedo", "emissivity"):
        yield _near(feature, "SURFEX takes that of its land cover")


def verdicts(run: Run) -> Iterator[Support]:
    """Yield the verdicts that override those of the exporter's tables."""
    surface = run.surface
    yield from _atmosphere(run)
    dry = _near("", "SURFEX gets a soil far drier than its wilting point")
    if surface.kind == "ocean" or not run.surfex:
        dry = Support("", "impossible", "SURFEX's sea evaporates" if run.surfex else _NEEDS_FLUXES)
    yield from surface.verdicts(dry=dry)
    if surface.by_flux or not run.surfex:
        yield from _fluxes(run)
    else:
        yield from (_sea if surface.kind == "ocean" else _land)(run)
    if not run.surfex:
        for feature in ("surface-temperature", "interactive-heat", "interactive-moisture"):
            yield Support(feature, "impossible", _NEEDS_FLUXES)
