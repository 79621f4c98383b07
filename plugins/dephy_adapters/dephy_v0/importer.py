"""A case from a version 0 DEF or SCM file."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from dephy import VARIABLES, DephyError, Extrapolation, Field, Importer, ImportJob, Option
from dephy.physics import is_steady
from dephy.toolkit import NetcdfFile, parse_date
from dephy_adapters.dephy_v0 import names
from dephy_adapters.dephy_v0.contents import Contents
from dephy_adapters.dephy_v0.forcings import SURFACE_FORCINGS, SURFACE_TYPES, Forcings
from dephy_adapters.dephy_v0.pressure import recipe

_NIL_BY_DEFAULT = ("ql", "qi", "rl", "ri", "tke")
_LARGEST_FRACTION = 1.5  # a relative humidity that never exceeds this is not in %


class Version0Importer(Importer):
    name = "dephy-v0"
    description = "Version 0 of the DEPHY common format: DEF and SCM drivers."
    options = (
        Option("missing", str, "drop a forcing that is on but absent", choices=("drop",)),
        Option("start", str, "the date of the initial state in UTC, such as '1997-06-21 11:30'"),
        Option("end", str, "the end in UTC"),
        Option("radiation", str, "in place of the flags rad_*", choices=("on", "off", "tend")),
        Option("surface_type", str, "in place of surfaceType", choices=SURFACE_TYPES),
        Option("surface_forcing", str, "in place of surfaceForcing", choices=SURFACE_FORCINGS),
        Option("z0", float, "the roughness length in m", bounds=(1e-9, 10)),
    )

    def recognises(self, path: Path, netcdf: NetcdfFile) -> bool:
        if re.search(r"DEPHY.*version 0\b", str(netcdf.attrs.get("format_version", ""))):
            return True
        # Early files state no version. DEPHY2 has startDate too, but flags such as tadv.
        flagged = not {*netcdf.attrs}.isdisjoint(("adv_temp", "adv_theta", "rad_temp", "rad_theta"))
        return flagged and "startDate" in netcdf.attrs and "t0" in netcdf.variables

    def define(self, job: ImportJob) -> None:
        contents = Contents(job)
        _attributes(job, contents)
        _state(job, contents)
        _levels(job, contents)
        Forcings(job, contents).declare()
        if unknown := contents.unread():
            job.notes.append(f"Left out, as version 0 does not define them: {', '.join(unknown)}.")

    def extrapolate(self, job: ImportJob, scm: Extrapolation) -> None:
        """Keep the axes that all variables share, as those of an SCM file do."""
        if any(dim.startswith(("lev_", "time_")) for dim in job.netcdf.sizes):
            return
        ground, profile = job.initial["ps"].values[0] * (1 + 1e-6), job.initial["ua"]
        levels = np.asarray(profile.levels)[0]
        above = levels <= ground if profile.axis == "pa" else levels >= 0
        scm.levels(levels[above], VARIABLES[str(profile.axis)].units)
        contents = Contents(job)
        if recipe(contents).dry:
            scm.dry_pressure()
        if "time" in job.netcdf.variables:
            times, duration = contents.times("time"), _duration(job, contents)
            scm.times([0, *times[(times > 1e-3) & (times < duration - 1e-3)], duration])


def _duration(job: ImportJob, contents: Contents) -> float:
    """Return the length of the case. Another start moves the whole case, and not its end alone."""
    if job.options["end"] is None and (end := contents.date("endDate")):
        return (end - (contents.date("startDate") or contents.start)).total_seconds()
    return (parse_date(job.require("end", "it has no endDate")) - contents.start).total_seconds()


def _attributes(job: ImportJob, contents: Contents) -> None:
    job.name = contents.text("case") or re.sub(r"_(DEF|SCM)_driver$", "", job.name)
    job.attributes.period(contents.start, duration=_duration(job, contents))
    if (altitude := contents.number("zorog")) is None:
        job.notes.append("It has no zorog: the ground is at sea level.")
    job.attributes.location(contents.place("lat"), contents.place("lon"), altitude or 0.0)
    calendar = str(job.netcdf.variables["t0"].attrs.get("calendar", "standard"))
    if calendar.lower() not in ("gregorian", "standard", "proleptic_gregorian"):
        job.notes.append(f"Its dates, in the calendar {calendar}, are read as Gregorian ones.")
    for name, value in job.netcdf.attrs.items():
        if name in names.TEXTS or not names.OWN_ATTRIBUTES.fullmatch(name):
            try:
                job.attributes.set(**{name: contents.text(name) if name in names.TEXTS else value})
            except DephyError:
                job.notes.append(f"The attribute {name} is left out: version 1 cannot take it.")


def _state(job: ImportJob, contents: Contents) -> None:
    if not contents.has("ps"):
        raise DephyError("it has no ps, the surface pressure")
    job.initial.surface_pressure(contents.values("ps")[0], "Pa")
    derived = recipe(contents).derived
    for name in filter(contents.has, (*names.FORCED, *_NIL_BY_DEFAULT)):
        field = contents.field(name)
        if name not in derived and (field.values.any() or name not in _NIL_BY_DEFAULT):
            job.initial.profile(name, field)
    if any(map(contents.has, names.HUMIDITIES)):
        contents.skip("hur")
    elif contents.has("hur"):
        field = contents.field("hur")
        if 0 < field.values.max() <= _LARGEST_FRACTION:
            job.notes.append("rh is labelled %, but is a fraction; it is multiplied by 100.")
            field = replace(field, values=100 * field.values)
        job.initial.profile("hur", field)


def _descends(field: Field) -> bool:
    """Return whether a height falls, or a pressure rises, from the lowest level to the highest."""
    levels = np.asarray(field.levels)[0]
    change = (field.values[0, -1] - field.values[0, 0]) * (levels[-1] - levels[0])
    return bool(change * (1 if field.axis == field.name[:2] else -1) < 0)


def _levels(job: ImportJob, contents: Contents) -> None:
    """Declare the heights and pressures of the levels, and how they change."""
    for name in filter(contents.has, ("zh", "pa", "ps_forc", "zh_forc", "pa_forc")):
        field = contents.field(name)
        if field.levels is None:
            job.forcing.series(name, field)
        elif _descends(field):
            what = "pressures" if name.startswith("zh") else "heights"
            old = names.NAMES[name].name
            job.notes.append(f"{old} runs the wrong way, as {what} do; hydrostatics replaces it.")
        elif field.initial:
            job.initial.profile(name, field)
        elif not is_steady(field.values) or (name == "pa_forc" and _differs(field)):
            job.forcing.profile(name, field)


def _differs(field: Field) -> bool:
    """Return whether pa_forc is other than the pressures that label its levels."""
    return field.axis == "pa" and not np.allclose(field.values, np.asarray(field.levels), 1e-6)
