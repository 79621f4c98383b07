"""Rules on the values within one file."""

from collections.abc import Iterator

import numpy as np

from dephy import Finding, physics, rule
from dephy_case_gabls4.cases import PS
from dephy_case_gabls4.checking.reading import File, exner_at, heights_of, misfit
from dephy_case_gabls4.checking.rules.measures import opposed, ratio, typical
from dephy_case_gabls4.format import numerics, reference
from dephy_case_gabls4.format.clock import spoken
from dephy_case_gabls4.format.table import TOWER
from dephy_case_gabls4.submitting.initial import BORROWED

_RADIATION = ("lwdw", "lwup", "swdw", "swup")


@rule(
    "potential-temperature",
    "error",
    "Multiply it by (p / 100000 Pa)^(Rd / cp), and use the name that the format gives it.",
)
def potential_temperature(file: File) -> Iterator[Finding]:
    """Potential temperature stands for temperature, under its own name (th3m) or not (t3m)."""
    for name in file.disguised:
        yield Finding("it holds potential temperature, about 31 K too high at Dome C", name)
    for name in file.renamed:
        message = "it is based on potential temperature, but the format asks for temperature"
        yield Finding(message, file.variables[name].name)


@rule("bounds", "error", "Look for a wrong unit, or a run that blew up.")
def bounds(file: File) -> Iterator[Finding]:
    """A value is impossible at Dome C, or a variance is negative."""
    for name, each in file.variables.items():
        spec = file.specs[name]
        if name == "time" or name in file.disguised:
            continue
        low, high = spec.bounds
        smallest, largest = file.converted(name, each.extremes)
        if name in _RADIATION:  # a negative one is a matter of sign
            smallest, largest = 0, max(-smallest, largest)
        if smallest < low or largest > high:
            value = smallest if smallest < low else largest
            message = f"it reaches {value:.6g}, which is outside {low:g} to {high:g} ({spec.units})"
            yield Finding(message, each.name, value=float(value))


def _series_signs(file: File) -> Iterator[Finding]:
    series = file.series
    for name in (name for name in _RADIATION if name in series and np.nanmin(series[name]) < -1):
        yield Finding("it is negative, but all four radiative fluxes count as positive", name)
    air = next((f"t{label}" for label in TOWER if f"t{label}" in series), None)
    if air is not None:
        warmer = series.get("tsurf", reference.surface_temperature(file.times)) - series[air]
    else:  # in every run, the surface is the warmer around noon and the colder in the evening
        hours = file.times / 3600 % 24
        warmer = np.select([(hours > 2) & (hours < 7), (hours > 12) & (hours < 18)], [1.0, -1.0])
    for name in ("shf", "wt_3m"):
        if name in series and opposed(series[name], warmer, 0.3):
            yield Finding(
                "it is upward where the surface is colder than the air, or the reverse", name
            )
    if {"lhf", "evap"} <= set(series) and opposed(series["lhf"], series["evap"], 1e-4):
        yield Finding("its sign is not that of evap", "lhf")
    for flux, wind in (("uw_3m", "u3m"), ("vw_3m", "v3m")):
        if {flux, wind} <= set(series) and opposed(-series[flux], series[wind], 0.5):
            yield Finding(
                "it has the same sign as the wind, but friction carries momentum downward, which"
                " gives the opposite sign",
                flux,
            )


def _profile_signs(file: File) -> Iterator[Finding]:
    for flux, name, least in (("wt_sbg", "th", 0.02), ("uw_sbg", "u", 0.05), ("vw_sbg", "v", 0.05)):
        if {flux, name} <= set(file.profiles) and len((mean := file.profiles[name]).z) > 1:
            fall = mean.values[:, 0] - mean.values[:, 1]
            if opposed(file.profiles[flux].values[:, 0], fall, least):
                yield Finding(
                    f"at the lowest level it goes from low to high {name}, which is up the"
                    " gradient",
                    flux,
                )


@rule(
    "sign",
    "error",
    "Reverse its sign. Turbulent fluxes are positive upward, and all radiative fluxes are"
    " positive.",
)
def sign(file: File) -> Iterator[Finding]:
    """A flux runs against the gradient near the ground, or a radiative flux is negative."""
    return _series_signs(file) if file.kind == "time" else _profile_signs(file)


@rule(
    "initial-profile", "error", "Start from the case's sounding, and write it as the first record."
)
def initial_profile(file: File) -> Iterator[Finding]:
    """The first record is absent, or over 0.5 K or 0.5 m/s from the case's sounding above 5 m."""
    if not file.kind.endswith("profile") or not file.times.size:
        return
    if not abs(file.times[0] - file.start) <= 5:
        yield Finding(f"there is no record at the start; the first is at {file.times[0]:g} s")
        return
    for name in (name for name in ("th", "u", "v") if name in file.profiles):
        z, value, expected = misfit(file.profiles[name], name, file.start)
        if np.isnan(file.profiles[name].values[0]).all():
            yield Finding("the first record has no value", name)
        elif abs(value - expected) > 0.5:
            message = f"it starts at {value:.2f}, but the case starts at {expected:.2f}"
            yield Finding(message, name, f"{z:.4g} m", value)


@rule(
    "initial-borrowed",
    "warning",
    "Also give the run's input file, such as prof.inp.001, to dephy gabls4 submit.",
)
def initial_borrowed(file: File) -> Iterator[Finding]:
    """submit had to take the first record from the case, so it proves nothing about the run."""
    if "th" in file.variables and BORROWED in str(file.variables["th"].attrs.get("comment")):
        yield Finding(
            "the first record was copied from the case, so it does not show how the run started",
            "th",
        )


@rule("surface-temperature", "warning", "Prescribe the case's surface temperature.")
def surface_temperature(file: File) -> Iterator[Finding]:
    """tsurf is over 0.3 K from the prescribed one, for a tenth of the time."""
    if "tsurf" in file.series:
        gap = np.abs(file.series["tsurf"] - reference.surface_temperature(file.times))
        if typical(gap, 0.9) > 0.3:
            worst = int(np.nanargmax(gap))
            message = f"it differs by {gap[worst]:.2f} K from the case's surface temperature"
            yield Finding(message, "tsurf", spoken(file.times[worst]), file.series["tsurf"][worst])


@rule(
    "stage", "warning", "Check the stage in the file's name. Stage 2 is moist, and stage 3 is dry."
)
def stage(file: File) -> Iterator[Finding]:
    """The humidity does not fit the stage in the file's name."""
    name = {"time": "q9m", "3D": "qv"}.get(file.kind, "q")
    if name in file.series or name in file.profiles:
        most = file.converted(name, file.variables[name].extremes)[1]
        parts = file.name.owner.split("_")
        if "stage3" in parts and most > (1e-3 if name == "qv" else 1e-6):
            yield Finding(f"it reaches {most:.3g} in stage 3", name, value=float(most))
        elif "stage2" in parts and most <= 0:
            yield Finding("it is 0 in stage 2", name)


@rule(
    "humidity", "warning", "Give rh in % over ice, q in kg/kg, and the qv of the 3-D files in g/kg."
)
def humidity(file: File) -> Iterator[Finding]:
    """A tower's rh is over 5 % from what its t and q give over ice, or qv looks like kg/kg."""
    series = file.series
    for label in TOWER:
        if {f"rh{label}", f"t{label}", f"q{label}"} <= set(series):
            expected = numerics.tower_humidity(PS, series[f"t{label}"], series[f"q{label}"])
            if abs((share := ratio(series[f"rh{label}"], expected, 1)) - 1) > 0.05:
                message = "it does not follow from t and q"
                if share < 0.02:
                    message += "; it seems to be a fraction"
                elif 0.6 < share < 0.85:
                    message += "; it seems to be over water"
                yield Finding(message, f"rh{label}")
    if "qv" in file.profiles and 1e-5 < np.nanmax(file.profiles["qv"].values) < 1e-3:
        yield Finding("its values are those of kg/kg, not g/kg", "qv")


@rule("theta", "error", "Compute t as th times (pf / 100000 Pa)^(Rd / cp).")
def theta(file: File) -> Iterator[Finding]:
    """t, th and pf disagree by over 0.3 K."""
    if {"t", "th", "pf"} <= set(file.profiles) and "t" not in file.disguised:
        th = file.profiles["th"]
        gap = typical(np.abs(file.profiles["t"].at(th.z) - th.values * exner_at(file, th.z)), 0.9)
        if gap > 0.3:
            yield Finding(f"it differs by {gap:.2f} K from what th and pf give", "t", value=gap)


@rule("heights", "error", "Write the height above the ground of each level, in m.")
def heights(file: File) -> Iterator[Finding]:
    """The heights are out of order, not from the ground, or over 10 % from what pressure gives."""
    known = heights_of(file)
    for name in (name for name in ("zf", "zh", "levf") if name in file.variables):
        for z in (
            known[dim] for dim in file.variables[name].dims if dim in known.keys() - {"time"}
        ):
            steps = np.diff(z[np.isfinite(z)])
            if not ((steps > 0).all() or (steps < 0).all()):
                yield Finding("the heights are not in order", name)
            elif np.isfinite(z).any() and np.nanmin(z) > 1000:
                yield Finding(
                    f"they start at {np.nanmin(z):g} m, so they are not heights above the ground",
                    name,
                )
    if "pf" in file.profiles and len((pressure := file.profiles["pf"]).z) > 1:
        t = typical(file.profiles["t"].values) if "t" in file.profiles else 243.0
        drop = typical(np.log(pressure.values[:, 0] / pressure.values[:, -1]))
        # The hypsometric equation: dz = (Rd T / g) ln(p_bottom / p_top).
        depth, stated = physics.RD * t / physics.G * drop, pressure.z[-1] - pressure.z[0]
        if abs(depth / stated - 1) > 0.1:
            yield Finding(f"the levels span {stated:.4g} m, but pf implies {depth:.4g} m", "zf")


@rule("resolved-is-total", "error", "Subtract the subgrid part from it.")
def resolved_is_total(file: File) -> Iterator[Finding]:
    """A resolved flux is not 0 at the ground, where it can only be a total flux."""
    for flux, least in (("wt", 1e-3), ("wq", 1e-8), ("uw", 1e-3), ("vw", 1e-3)):
        resolved = file.profiles.get(f"{flux}_res")
        if resolved is not None and abs(resolved.z[0]) < 1e-3:
            if typical(np.abs(resolved.values[:, 0]), 0.75) > least:
                message = "it is not 0 at the ground, so it holds the subgrid flux too"
                yield Finding(message, file.variables[f"{flux}_res"].name)
