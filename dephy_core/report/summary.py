"""What a case prescribes, in plain words and a table."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dephy_core.case import Case
from dephy_core.model.cloud_cooling import CloudCooling
from dephy_core.model.dates import format_date
from dephy_core.model.drivers import DriverFile
from dephy_core.model.field import Field, describe_level, describe_time
from dephy_core.model.metadata import SERIOUS, Metadata
from dephy_core.model.setup import RADIATIVE_TENDENCIES, STATE_FORMS, SURFACE_MODES, Nudging
from dephy_core.model.units import convert_units
from dephy_core.model.vocabulary import CONDENSATES, FORCED, VARIABLES
from dephy_core.physics.interpolation import is_steady
from dephy_core.report.words import joined_by_and, place_text

COLUMNS = ("variable", "range", "unit", "levels", "times")
_SURFACE = {
    "hfss": "the sensible heat flux is prescribed",
    "wpthetap_s": "the kinematic heat flux is prescribed",
    "ts_forc": "the temperature is prescribed",
    "thetas_forc": "the potential temperature is prescribed",
    "hfls": "the latent heat flux is prescribed",
    "beta": "evaporation is the share beta of the potential one",
    "mrsos_forc": "the soil water is prescribed",
    "z0": "the stress follows from the roughness length",
    "ustar": "the friction velocity is prescribed",
}


@dataclass(frozen=True)
class Summary:
    """The result of `dephy.info`. It prints as text, and shows as HTML in a notebook.

    Attributes
    ----------
    name : str
        CASE/SUBCASE.
    facts : tuple of (str, str)
        Labels and their text: description, reference, period, place, and each kind of forcing.
    variables : tuple of tuple of str
        A row for each variable: its name, range, customary unit, levels and times.

    Examples
    --------
    >>> print(Summary("DRY/REF", (("Radiation", "off"),)))
    DRY/REF
    Radiation: off
    """

    name: str
    facts: tuple[tuple[str, str], ...]
    variables: tuple[tuple[str, ...], ...] = ()

    def __str__(self) -> str:
        lines = [self.name, *(f"{label}: {text}" for label, text in self.facts)]
        rows = [COLUMNS, *self.variables] if self.variables else []
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        from html import escape  # only a notebook needs it, and every build imports this module

        def row(cells: tuple[str, ...], tag: str = "td") -> str:
            inner = (f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells)
            return f"<tr>{''.join(inner)}</tr>"

        page = f"<h3>{escape(self.name)}</h3><table>{''.join(map(row, self.facts))}</table>"
        if self.variables:
            rows = row(COLUMNS, "th") + "".join(map(row, self.variables))
            page += f"<details><summary>Variables</summary><table>{rows}</table></details>"
        return page


def _place_in_words(driver: DriverFile) -> str:
    lat, lon, orog = (driver.fields[name].values for name in ("lat", "lon", "orog"))
    where = place_text(lat[0], lon[0])
    if not (is_steady(lat) and is_steady((lon + 180) % 360 - 180)):
        where = f"moving from {where} to {place_text(lat[-1], lon[-1])}"
    return f"{where}; {driver.setup.surface_type} at {orog[0]:.5g} m"


def _nudging_in_words(how: Nudging) -> str:
    if how.timescale is None:
        return "at a rate that depends on height"
    where = "at all levels"
    if how.above_height:
        where = f"above {describe_level(how.above_height, 'zh')}"
    elif how.above_height is None and how.above_pressure is not None:
        where = f"above {describe_level(how.above_pressure, 'pa')}"
    return f"in {describe_time(how.timescale)}, {where}"


def _cloud_cooling_in_words(cooling: CloudCooling) -> str:
    text = (
        f"a longwave flux that follows the model's cloud, with {cooling.top_flux:g} W/m2 at its"
        f" top, {cooling.base_flux:g} W/m2 at its base and an absorption of"
        f" {cooling.absorption:g} m2/kg"
    )
    if cooling.inversion_qt is not None:
        text += (
            f"; above the level where qt is {1000 * cooling.inversion_qt:g} g/kg, a cooling that"
            f" balances a divergence of {cooling.divergence:g} 1/s"
        )
    return text


def _surface_in_words(active: frozenset[str]) -> Iterator[str]:
    for what, modes in zip(("heat", "moisture", "momentum"), SURFACE_MODES.values(), strict=True):
        on = [name for names in modes.values() for name in names if name in active]
        kinematic = "the kinematic moisture flux is prescribed"
        yield _SURFACE.get(on[0], kinematic) if on else f"{what} is left to the model"


def prescribed(driver: DriverFile) -> Iterator[tuple[str, str]]:
    """Yield, under a label each, sentences on what a driver prescribes."""
    metadata, setup, active = driver.metadata, driver.setup, driver.setup.active
    dates = f"{format_date(metadata.start)} to {format_date(metadata.end)} UTC"
    yield "Period", f"{dates} ({describe_time(metadata.duration)})"
    yield "Place", _place_in_words(driver)
    state = [name for name in STATE_FORMS if name in setup.given] + ["wind"]
    state += [n for n in (*CONDENSATES, "tke") if n in driver and driver.fields[n].values.any()]
    kind = "pressure levels" if driver.axis == "pa" else "heights"
    ps = describe_level(driver.fields["ps"].values[0], "pa")
    yield "Initial state", f"{joined_by_and(state)}, on {kind}; surface pressure {ps}"
    advected = [name for name in FORCED if f"tn{name}_adv" in active]
    large_scale = [f"advection of {joined_by_and(advected)}"] if advected else []
    large_scale += [f"vertical velocity ({name})" for name in ("wa", "wap") if name in active]
    if "ug" in active:
        large_scale.append("geostrophic wind")
    yield "Large scale", "; ".join(large_scale) or "no forcing"
    by_manner: dict[str, list[str]] = {}
    for name in filter(setup.nudging.__contains__, FORCED):
        by_manner.setdefault(_nudging_in_words(setup.nudging[name]), []).append(name)
    if by_manner:
        yield (
            "Nudging",
            "; ".join(f"{joined_by_and(names)} {how}" for how, names in by_manner.items()),
        )
    tendencies = joined_by_and([name for name in RADIATIVE_TENDENCIES if name in active])
    modes = {"on": "computed by the model", "off": "off", "tend": f"prescribed ({tendencies})"}
    if setup.cloud_cooling:
        modes["on"] = _cloud_cooling_in_words(setup.cloud_cooling)
    yield "Radiation", modes[setup.radiation]
    yield "Surface", "; ".join(_surface_in_words(active))


def _table_row(field: Field) -> tuple[str, ...]:
    known = VARIABLES.get(field.name)
    units = known.customary_units if known else field.units
    values = convert_units(field.values, field.units, units) if known else field.values
    finite = values[np.isfinite(values)]
    ends = [f"{end + 0:.5g}" for end in (finite.min(), finite.max())] if finite.size else ["NaN"]
    levels = times = ""
    if field.levels is not None:
        low, high = (describe_level(each, field.axis) for each in field.levels[0, [0, -1]])
        levels = f"{field.levels.shape[1]}, {low.split()[0]} to {high}"
    if field.initial or is_steady(field.values):
        times = "initial" if field.initial else "steady"
    else:
        times = (
            f"{len(field.times)}, {field.times[0] / 3600:.5g} to {describe_time(field.times[-1])}"
        )
    return field.name, " to ".join(dict.fromkeys(ends)), units, levels, times


def lesser_notes(metadata: Metadata) -> list[str]:
    """Return the lines of `modifications`, without the serious caveats, which are shown first."""
    lines = metadata.modifications.splitlines()
    return [line for line in lines if not line.startswith(f"{SERIOUS}: ")]


def summarise_case(case: type[Case]) -> Summary:
    """Return what a case's class says, which needs no build."""
    facts = [
        *((SERIOUS, str(each)) for each in case.caveats if each.serious),
        ("Description", case.description),
        ("Regime", case.regime),
        ("Reference", case.reference),
        ("Credit", case.author),
        ("Source data", ", ".join(each.path for each in case.data)),
        *(("Correction", each.text) for each in case.corrections),
        *(("Caveat", str(each)) for each in case.caveats if not each.serious),
    ]
    return Summary(case.name, tuple((label, text) for label, text in facts if text))


def summarise(driver: DriverFile, case: type[Case] | None = None) -> Summary:
    """Return the summary of a driver, under that of its case if it has one."""
    metadata = driver.metadata
    if case is None:
        facts = [("Title", metadata.title), ("Reference", metadata.reference)]
        facts += [("Credit", metadata.author), ("Comment", metadata.comment)]
        facts += [("Modification", line) for line in lesser_notes(metadata)]
        summary = Summary(f"{metadata.case} ({driver.kind} file)", tuple(facts))
    else:
        summary = summarise_case(case)
    notes = ("Correction", "Caveat", "Modification")
    facts = [(SERIOUS, text) for text in metadata.serious_caveats]
    facts += [*(f for f in summary.facts if f[0] not in (SERIOUS, *notes)), *prescribed(driver)]
    facts += [*(f for f in summary.facts if f[0] in notes)]
    facts += [("Repaired", str(each)) for each in driver.repairs]
    rows = [_table_row(field) for field in driver.fields.values()]
    for name, stored in driver.extras.items():
        size = f"{stored.values.size} values"
        rows.append((name, size, str(stored.attrs.get("units", "")), "its own axes", ""))
    return replace(summary, facts=tuple(f for f in facts if f[1].strip()), variables=tuple(rows))
