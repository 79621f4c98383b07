"""A case from a column of an operational ARPEGE forecast."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from dephy import DephyError, Extrapolation, Importer, ImportJob, Option
from dephy.toolkit import NetcdfFile
from dephy_adapters.arpege.extraction import Extraction

_NOISE = 1e-6  # kg/kg: the spectral model leaves water this far below 0


class ArpegeImporter(Importer):
    name = "arpege"
    description = "Columns extracted from operational ARPEGE forecasts by lfa2nc."
    options = (
        Option(
            "wind",
            str,
            "nudge the wind to the forecast's, apply uadv and vadv, or leave it free",
            default="nudging",
            choices=("nudging", "advection", "free"),
        ),
        Option("timescale", float, "of wind nudging, in s", default=3600.0, bounds=(60, 1e9)),
        Option(
            "advection",
            str,
            "apply the tendencies as dated, half a step later, or not at all",
            default="dated",
            choices=("dated", "centred", "none"),
        ),
        Option("radiation", str, "the model's radiation", default="on", choices=("on", "off")),
        Option(
            "surface_forcing",
            str,
            "prescribe the forecast's heat fluxes, its surface temperature, or neither",
            default="fluxes",
            choices=("fluxes", "ts", "none"),
        ),
        Option("forecast", str, "which to keep, of a file that joins several", choices=("first",)),
    )

    def recognises(self, path: Path, netcdf: NetcdfFile) -> bool:
        return str(netcdf.attrs.get("creator", "")).strip().startswith("lfa2nc")

    def define(self, job: ImportJob) -> None:
        column = Extraction(job)
        _attributes(job, column)
        _state(job, column)
        _atmosphere(job, column)
        _surface(job, column)
        chosen = (f"{key}={job.options[key]}" for key in ("wind", "surface_forcing", "radiation"))
        job.notes.append(
            f"The file does not say how to force a model; this has {', '.join(chosen)}."
        )

    def extrapolate(self, job: ImportJob, scm: Extrapolation) -> None:
        scm.levels_of("ta")


def _attributes(job: ImportJob, column: Extraction) -> None:
    attrs = {key: str(value).strip() for key, value in job.netcdf.attrs.items()}
    site = attrs.get("dataID") or "column"
    # The end of the file's name, such as _2018031512, tells a cut file from the whole one.
    _, named, dates = job.path.stem.partition(site)
    job.name = f"ARPEGE/{site.upper()}{dates if named and dates else f'_{column.start:%Y%m%d%H}'}"
    job.attributes.period(column.start, duration=column.times[-1])
    job.attributes.set(
        title=f"{site} from {column.start} UTC, in an operational ARPEGE forecast",
        reference=", ".join(attrs[key] for key in ("details", "title") if attrs.get(key)),
        author=attrs["creator"],
    )
    lat, lon = (float(column.table(name)[0, 0]) for name in ("lat", "lon"))
    # The variable orog is a geopotential, rounded to an integer.
    ground = float(column.table("height_h", "m")[0].min())
    job.attributes.location(lat, lon - 360 * (lon > 180), ground)
    job.attributes.surface("land" if column.table("lsm")[0, 0] >= 0.5 else "ocean")


def _state(job: ImportJob, column: Extraction) -> None:
    ps = column.series("ps_forc", "ps")
    heights = column.table("height_f", "m") - column.table("height_h", "m").min(axis=1)[:, None]
    job.initial.surface_pressure(ps.values[0], "Pa")
    job.initial.profile("zh", column.profile("zh", heights))
    for target, name in {"ta": "t", "ua": "u", "va": "v"}.items():
        job.initial.profile(target, column.profile(target, name))
    for target in ["qv", *filter(column.has, ("ql", "qi"))]:
        water = column.profile(target, "q" if target == "qv" and not column.has("qv") else target)
        if -_NOISE < (least := water.values.min()) < 0:
            job.notes.append(f"{target} has negative values, down to {least:.2g}; they become 0.")
            water = replace(water, values=np.maximum(water.values, 0))
        job.initial.profile(target, water)
    job.notes.append("Water is labelled as mixing ratios, but read as ARPEGE's mass fractions.")
    job.forcing.series("ps_forc", ps)
    job.forcing.profile("pa_forc", column.profile("pa_forc", "pressure_f"))
    job.forcing.profile("zh_forc", column.profile("zh_forc", heights))


def _atmosphere(job: ImportJob, column: Extraction) -> None:
    forcing, wind, timing = job.forcing, job.options["wind"], job.options["advection"]
    if wind == "advection" and timing == "none":
        raise DephyError("the options wind=advection and advection=none contradict each other")
    forcing.radiation(job.options["radiation"])
    advected = {} if timing == "none" else {"ta": "tadv", "qv": "qadv"}
    advected |= {"ua": "uadv", "va": "vadv"} if wind == "advection" else {}
    for state, name in advected.items():
        tendency = column.profile(f"tn{state}_adv", name)
        if timing == "centred":
            # Each record is the mean of the following step: average the two around each time.
            values = np.concatenate([tendency.values[:1], tendency.values[:-1]])
            values[1:-1] = (values[1:-1] + tendency.values[1:-1]) / 2
            tendency = replace(tendency, values=values)
        forcing.advection(state, tendency)
    if advected:
        job.notes.append("The advection includes its vertical part, so omega is left out.")
    if wind == "nudging":
        for state, name in {"ua": "u", "va": "v"}.items():
            target = column.profile(f"{state}_nud", name)
            forcing.nudging(state, target, timescale=job.options["timescale"])
    if column.has("ug") and column.has("vg"):
        if wind == "advection":
            job.notes.append("ug and vg are left out: uadv and vadv seem to hold their forces.")
        else:
            forcing.geostrophic_wind(column.profile("ug", "ug"), column.profile("vg", "vg"))


def _surface(job: ImportJob, column: Extraction) -> None:
    forcing, mode = job.forcing, job.options["surface_forcing"]
    if mode == "fluxes":  # the file's are positive downward
        forcing.surface_fluxes(
            sensible=column.series("hfss", "sfc_sens_flx", -1),
            latent=column.series("hfls", "sfc_lat_flx", -1),
        )
    if mode == "ts":
        forcing.surface_temperature(column.series("ts_forc", "t_soil"))
    elif column.has("t_soil"):
        forcing.series("tskin", column.series("tskin", "t_soil"))
    if mode != "none":
        forcing.roughness(column.series("z0", "mom_rough"))
        if column.has("heat_rough"):
            forcing.series("z0h", column.series("z0h", "heat_rough"))
    if column.has("albedo"):
        forcing.series("alb", column.series("alb", "albedo"))
