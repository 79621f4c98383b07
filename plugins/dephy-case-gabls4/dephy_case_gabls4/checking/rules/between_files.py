"""Rules on a whole submission."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from dephy import Finding, physics, rule
from dephy.toolkit import Array
from dephy_case_gabls4.cases import PS
from dephy_case_gabls4.checking.gathering import Group
from dephy_case_gabls4.checking.reading import File
from dephy_case_gabls4.checking.rules.measures import ratio, typical
from dephy_case_gabls4.format.clock import spoken
from dephy_case_gabls4.format.numerics import in_time, interpolate
from dephy_case_gabls4.format.reference import surface_temperature
from dephy_case_gabls4.format.table import ATTRIBUTES, FIELD_HOURS, HEIGHTS, KINDS, WINDOW

_PROFILES = ("instprofile", "meanprofile")
_TOLERANCES = {"t": 0.3, "th": 0.3, "u": 0.3, "v": 0.3, "q": 2e-5}  # K, m/s, kg/kg


@rule(
    "file-missing",
    "warning",
    "A full submission has all four kinds of file, and 3D files at ten different hours.",
)
def file_missing(group: Group) -> Iterator[Finding]:
    """A kind of file, or an hour of the 3-D fields, is absent."""
    if not group.whole:
        return
    kinds = {name.kind for name in group.members.values()}
    for kind in (kind for kind in KINDS if kind not in kinds):
        yield Finding(f"there is no {kind} file ({KINDS[kind].title})")
    timed = group.of_kind("time", *_PROFILES)
    due = [hour for hour in FIELD_HOURS if timed is None or 3600 * hour > timed.start]
    due = [hour for hour in due if not (timed and timed.start) or 3600 * hour <= timed.end]
    lacking = sorted(set(due) - {name.hour or 0 for name in group.members.values()})
    if "3D" in kinds and lacking:
        yield Finding(f"there is no 3D file at {', '.join(map(str, lacking))} h")


@rule("file-twice", "error", "Keep one of them.")
def file_twice(group: Group) -> Iterator[Finding]:
    """Two files claim the same place, such as gabs4_time... and gabls4_time...."""
    for key, count in Counter((n.kind, n.hour) for n in group.members.values()).items():
        if count > 1:
            names = (p.name for p, n in group.members.items() if (n.kind, n.hour) == key)
            yield Finding(f"{' and '.join(names)} are the same part of the submission")


@rule("periods-differ", "warning", "Make all the files from the whole of one run.")
def periods_differ(group: Group) -> Iterator[Finding]:
    """The series and the profiles end over 600 s apart."""
    ends = {f.kind: f.end for f in group.files if f.kind != "3D" and f.times.size}
    if ends and max(ends.values()) - min(ends.values()) > WINDOW:
        yield Finding(", ".join(f"{kind} ends at {spoken(end)}" for kind, end in ends.items()))


def _series_at(series: File, name: str, profiles: File) -> Array:
    return in_time(series.times, series.series[name], profiles.times)


def _differs(name: str, gap: float, quantity: str, other: str) -> Iterator[Finding]:
    if gap > _TOLERANCES[quantity]:
        grave = gap > 3 * _TOLERANCES[quantity]
        message = f"it differs by about {gap:.2g} from {other}"
        yield Finding(message, name, value=gap, severity="error" if grave else "warning")


@rule(
    "tower-differs",
    "error",
    "Interpolate the profiles to the exact heights of the tower's instruments.",
)
def tower_differs(group: Group) -> Iterator[Finding]:
    """A tower value is often over 0.9 K or m/s from the profiles; over 0.3, a warning."""
    series, profiles = group.of_kind("time"), group.of_kind(*_PROFILES)
    for name, (quantity, z) in HEIGHTS.items():
        if series and profiles and name in series.series and quantity in _TOLERANCES:
            if quantity in profiles.profiles:
                gap = np.abs(_series_at(series, name, profiles) - profiles.profiles[quantity].at(z))
                other = f"the {profiles.kind} file"
                yield from _differs(name, typical(gap, 0.75), quantity, other)


@rule(
    "tower-resolved",
    "warning",
    "At the heights of the tower, give the sum of the resolved and the subgrid parts.",
)
def tower_resolved(group: Group) -> Iterator[Finding]:
    """A flux or the TKE at the tower lacks the subgrid part that the profiles have."""
    series, profiles = group.of_kind("time"), group.of_kind(*_PROFILES)
    for name, (quantity, z) in HEIGHTS.items():
        parts = (f"{quantity}_res", f"{quantity}_sbg")
        if series and profiles and name in series.series and set(parts) <= set(profiles.profiles):
            resolved, subgrid = (profiles.profiles[part] for part in parts)
            if quantity != "TKE" and typical(np.abs(resolved.at(0.0)), 0.75) > 0:
                continue  # those are total fluxes, which another rule reports
            rest = _series_at(series, name, profiles) - resolved.at(z)
            clear = np.abs(subgrid.at(z)) > np.abs(resolved.at(z))
            if abs(ratio(np.where(clear, rest, np.nan), subgrid.at(z), 1e-3)) < 0.3:
                yield Finding("it holds only the resolved part", series.variables[name].name)


@rule(
    "surface-flux",
    "warning",
    "Compute shf as rho cp wt, with rho near 0.94 kg/m3, and ustar as the root of the kinematic"
    " stress.",
)
def surface_flux(group: Group) -> Iterator[Finding]:
    """shf is over 7 %, or ustar over 20 %, from the profiles' flux at the ground."""
    series, profiles = group.of_kind("time"), group.of_kind(*_PROFILES)
    if series is None or profiles is None:
        return
    ground = {name: each.at(0.0) for name, each in profiles.profiles.items()}
    if "shf" in series.series and "wt_sbg" in ground:
        density = physics.density(PS, surface_temperature(profiles.times))
        # wt is a flux of temperature already: at P0, the Exner function is 1.
        expected = physics.sensible_heat_flux(ground["wt_sbg"], density, physics.P0)
        share = ratio(_series_at(series, "shf", profiles), expected, 2)
        if abs(share - 1) > 0.07:
            causes = {
                float(physics.exner(PS)): "wt is a flux of potential temperature",
                1.2: "shf is 1005 times the flux of potential temperature",
                -1.0: "one has the wrong sign",
            }
            cause = "".join(
                f", as if {why}" for at, why in causes.items() if abs(share - at) < 0.04
            )
            message = f"it is {share:.2f} times what wt_sbg at the ground gives{cause}"
            yield Finding(message, "shf", value=share, severity="error" if share < 0 else None)
    if "ustar" in series.series and {"uw_sbg", "vw_sbg"} <= set(ground):
        expected = np.sqrt(np.hypot(ground["uw_sbg"], ground["vw_sbg"]))
        share = ratio(_series_at(series, "ustar", profiles), expected, 0.02)
        if abs(share - 1) > 0.2:
            message = f"it is {share:.2f} times what the stress at the ground gives"
            yield Finding(message, "ustar", value=share)


@rule("profiles-differ", "error", "Make both files from the same run.")
def profiles_differ(group: Group) -> Iterator[Finding]:
    """The mean and instantaneous profiles have other levels, or differ as for tower-differs."""
    mean, instant = group.of_kind("meanprofile"), group.of_kind("instprofile")
    for name in _TOLERANCES:
        if mean and instant and name in mean.profiles and name in instant.profiles:
            one, other = mean.profiles[name], instant.profiles[name]
            if one.z.shape != other.z.shape or not np.allclose(one.z, other.z, 1e-3):
                yield Finding("the two profile files have different levels", "zf")
                return
            gap = np.abs(one.values - in_time(instant.times, other.values, mean.times))
            worst = typical(np.fmax.reduce(gap, axis=1))
            yield from _differs(name, worst, name, "one profile file to the other")


@rule(
    "fields-differ",
    "error",
    "Give the winds relative to the ground. If the domain moves, add its speed.",
)
def fields_differ(group: Group) -> Iterator[Finding]:
    """The horizontal mean of a 3-D field is over 0.3 K, 0.3 m/s or 0.02 g/kg from the profiles."""
    profiles = group.of_kind(*_PROFILES)
    if profiles is None or profiles.shifted:
        return
    for name, other, scale in (("u", "u", 1), ("v", "v", 1), ("theta", "th", 1), ("qv", "q", 1e3)):
        gaps = {}
        for file in (f for f in group.files if name in f.profiles and f.kind == "3D"):
            if (mean := profiles.profiles.get(other)) is not None:
                then = in_time(profiles.times, mean.values, file.times[:1])
                expected = scale * interpolate(mean.z, then, file.profiles[name].z)
                gaps[file.times[0]] = typical(file.profiles[name].values - expected)
        wrong = {time: gap for time, gap in gaps.items() if abs(gap) > scale * _TOLERANCES[other]}
        if wrong:
            gap = max(wrong.values(), key=abs)
            remedy = "" if name in "uv" else "Make the files from one run, with qv in g/kg."
            message = f"its horizontal mean differs by {gap:+.2g} from the {profiles.kind} file"
            yield Finding(message, name, ", ".join(map(spoken, wrong)), gap, remedy=remedy)


def _describes(file: File, keywords: tuple[str, ...]) -> bool:
    names = (re.sub("[^a-z]", "", k.lower()) for k, v in file.attributes.items() if str(v).strip())
    return any(word in name for name in names for word in keywords)


@rule(
    "description",
    "warning",
    "Add these global attributes. dephy gabls4 submit takes them as --set KEY=TEXT.",
)
def description(group: Group) -> Iterator[Finding]:
    """No global attribute gives the reference, the contact, the time step or a scheme."""
    for name, attribute in ATTRIBUTES.items():
        lacking = [file for file in group.files if not _describes(file, attribute.keywords)]
        if lacking:
            kinds = ", ".join(dict.fromkeys(file.kind for file in lacking))
            where = f" (in {kinds})" if len(lacking) < len(group.files) else ""
            yield Finding(f"no global attribute gives it{where}", name)
