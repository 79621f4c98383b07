"""Rules on what the variables are called, and on how they are stored."""

from collections.abc import Iterator

import dephy
from dephy import Finding
from dephy_orchidee.checking.inspection import Inspection
from dephy_orchidee.drivers.heights import DEFAULT_HEIGHTS, coefficients, level_height
from dephy_orchidee.model import units
from dephy_orchidee.model.variables import ALMA
from dephy_orchidee.reading.files import attribute, number_in
from dephy_orchidee.reading.heights import WAYS, height_names
from dephy_orchidee.reading.reader import CONVERT, driver_names, missing_variable


@dephy.rule("missing-variable", "error", CONVERT)
def absent(seen: Inspection) -> Iterator[Finding]:
    """A variable is absent, or has a name that the driver does not know, such as `Psurf`."""
    for name in driver_names(seen.file):
        if name not in seen.variables or seen.variables[name].name != name:
            yield missing_variable(seen.file, name).finding


@dephy.rule(
    "shadowed",
    "error",
    "Remove or rename the variables that it reads by mistake, or run `dephy orchidee convert`.",
)
def shadowed(seen: Inspection) -> Iterator[Finding]:
    """A later variable has the name within its own, as `Tair_qc` has, and is read in its place."""
    names = list(seen.file.variables)
    read = {
        name: next(other for other in reversed(names) if name in other)
        for name in (*seen.variables, "contfrac")
        if name in names and name != "Wind"  # which alone is matched exactly
    }
    if hidden := {name: last for name, last in read.items() if last != name}:
        message = (
            f"ORCHIDEE's driver silently reads {', '.join(hidden.values())} instead, because it"
            " takes the last variable whose name contains the one that it wants"
        )
        yield Finding(message, ", ".join(hidden))


@dephy.rule("units", "error", f"ORCHIDEE's driver converts no units. {CONVERT}")
def wrong_units(seen: Inspection) -> Iterator[Finding]:
    """A unit is unknown, or is not the ALMA one. An absent unit is a warning."""
    yield from seen.found("units")
    for name, variable in seen.variables.items():
        text, own = attribute(variable, "units"), ALMA[name].units
        if not text:
            remedy = "Add the attribute units."
            yield Finding(
                f"it has no units, so {own} is assumed", name, severity="warning", remedy=remedy
            )
        elif units.scaling(text, ALMA[name]) and not units.is_own(text, ALMA[name]):
            yield Finding(
                f"the unit is {text}, but ORCHIDEE's driver reads the values as {own}",
                name,
                value=text,
            )


@dephy.rule("packed", "error", CONVERT)
def packed(seen: Inspection) -> Iterator[Finding]:
    """A variable has `scale_factor` or `add_offset`, which the driver does not apply."""
    for name, variable in seen.variables.items():
        if number_in(variable, "scale_factor") not in (None, 1) or number_in(
            variable, "add_offset"
        ):
            yield Finding(
                "it is packed with scale_factor or add_offset, and ORCHIDEE's driver does not"
                " unpack it",
                name,
            )


@dephy.rule(
    "height",
    "error",
    "Give the height of the forcing's level. It must be from 1 cm to 1 km above the ground.",
)
def height(seen: Inspection) -> Iterator[Finding]:
    """A height is incomplete, or is not that of a level near the ground."""
    yield from seen.found("height")
    low, high = ALMA["Levels"].bounds
    for name, value in seen.heights.items():
        metres = value
        if level := coefficients(seen.heights, for_wind=name.endswith("_uv")):
            metres = float(level_height(*level, 1e5, 288.0))
        if not low <= metres <= high:
            yield Finding(f"the level is {metres:.4g} m above the ground", name, value=metres)
    for name in ("Height_Lev1", "Height_Levuv"):
        if name in seen.heights and (variable := seen.file.variables.get(name)):
            if attribute(variable, "units").lower() in ("cm", "km", "ft"):
                yield Finding(
                    f"the unit is {attribute(variable, 'units')}, but ORCHIDEE's driver reads the"
                    " value as metres",
                    name,
                )


@dephy.rule(
    "no-height",
    "warning",
    "Run `dephy orchidee convert`. If it does not find the heights, give it --height.",
)
def no_height(seen: Inspection) -> Iterator[Finding]:
    """The driver finds no height, or ignores some of those that the file gives."""
    if any(seen.found("height")):
        return
    used = height_names(seen.file)
    if not used:
        yield Finding(
            "no height is given in a way that ORCHIDEE's driver reads, so it uses"
            f" {DEFAULT_HEIGHTS}"
        )
    given = [name for way in WAYS[:-1] for group in way for name in group]
    for name in given:
        if used and name in seen.file.variables and name not in used:
            remedy = "Give the heights in only one way."
            yield Finding(f"ORCHIDEE's driver ignores it, and uses {used[0]}", name, remedy=remedy)


@dephy.rule(
    "co2",
    "note",
    "Give it in ppmv. The model does not read it, and takes its CO2 from the parameter ATM_CO2.",
)
def carbon_dioxide(seen: Inspection) -> Iterator[Finding]:
    """`CO2air`, which the driver never reads, is not in ppmv."""
    variable = seen.file.variables.get("CO2air")
    if variable is not None and not units.is_own(attribute(variable, "units"), ALMA["CO2air"]):
        yield Finding(f"the unit is {attribute(variable, 'units')!r}, not ppmv", "CO2air")


RULES = (absent, shadowed, wrong_units, packed, height, no_height, carbon_dioxide)
