"""Each rule finds its fault, and is silent on a sound forcing."""

import re

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import dephy_orchidee
from dephy_orchidee.checking.checker import RULES
from orchidee.synthetic import (
    FLUXES,
    FRACTION,
    findings,
    forcing,
    gathered,
    globe,
    save,
    without_cell_methods,
)
from support import ROOT, cli


def methods(text, *names):
    return lambda d: d.assign({n: d[n].assign_attrs(cell_methods=text) for n in names or FLUXES})


def changed(name, function=lambda values: values, **attrs):
    return lambda d: d.assign(
        {name: d[name].copy(data=function(d[name].values)).assign_attrs(attrs)}
    )


def bounded(data):
    edges = np.c_[data.time - 10800, data.time]
    return changed("time", bounds="edges")(methods("time: mean")(data)).assign(
        edges=(("time", "two"), edges)
    )


def packed(data):
    data.PSurf.encoding = {"dtype": "i2", "scale_factor": 0.1, "add_offset": 1e5, "_FillValue": -1}
    return data


@pytest.mark.parametrize(
    ("position", "step"), [("start", 1800), ("centre", 3600), ("end", 10800), ("start", 21600)]
)
def test_a_sound_forcing_has_no_finding(tmp_path, position, step):
    site = save(forcing(position=position, step=step), tmp_path / "site.nc")
    grid = save(gathered(globe(position=position, step=step)), tmp_path / "grid.nc")
    assert not findings(site, grid, "--each", "--strict")


@pytest.mark.parametrize(
    ("change", "code", "severity", "words"),
    [
        (lambda d: d.rename(PSurf="Psurf"), "missing-variable", "error", "recognise Psurf"),
        (lambda d: d.assign(Tair_qc=d.Tair * 0), "shadowed", "error", "Tair_qc"),
        (lambda d: d.assign(Levels=d.Tair, Levels_uv=d.Tair), "shadowed", "error", "Levels_uv"),
        (changed("Tair", lambda v: v - 273.15, units="degC"), "units", "error", "degC"),
        (changed("Tair", units=""), "units", "warning", "K is assumed"),
        (packed, "packed", "error", "PSurf"),
        (lambda d: d.assign(Sigma=995.0), "height", "error", "above the ground"),
        (lambda d: d.drop_vars("Height_Lev1"), "no-height", "warning", "2 m and 10 m"),
        (lambda d: d.assign(Sigma=0.995), "no-height", "warning", "uses Sigma"),
        (changed("contfrac", lambda v: 100 * v), "grid", "error", "not from 0 to 1"),
        (lambda d: d.assign(landmask=d.contfrac), "gather-index", "error", "landmask"),
        (lambda d: gathered(d).rename(land="cell"), "gather-index", "error", "called land"),
        (lambda d: d.transpose("time", "lon", "lat"), "dimensions", "error", "(time, lon, lat)"),
        (changed("lat", units="degrees"), "dimensions", "error", "north"),
        (changed("lat", lambda v: [50, 10, 5]), "irregular-grid", "warning", "5 to 40"),
        (
            lambda d: d.drop_vars("contfrac").assign(Tair=d.Tair.where(FRACTION > 0)),
            "fill-value",
            "error",
            "nan",
        ),
        (changed("time", units="seconds since 2002-06-20"), "time-axis", "error", "such as"),
        (
            changed("time", units="seconds since 2002-06-20 01:00:00 +1"),
            "time-axis",
            "error",
            "UTC+1",
        ),
        (
            changed("time", lambda v: v / 86400, units="days since 2002-06-20 00:00:00"),
            "time-axis",
            "error",
            "whole days",
        ),
        (lambda d: d.isel(time=slice(0, None, 4)), "time-step", "error", "12 h"),
        (methods("area: mean time: mean(end)"), "cell-methods", "error", "1 h 30 min late"),
        (methods("tstep: mean(end)"), "cell-methods", "error", "silently centres"),
        (methods("time: mean(END)"), "cell-methods", "error", "stops"),
        (methods("time: mean (interval: 3 hours)"), "cell-methods", "error", "stops"),
        (methods("time: mean(start)", "Snowf"), "cell-methods", "error", "Rainf, Snowf"),
        (bounded, "cell-methods", "error", "time bounds"),
        (methods("time: mean"), "no-position", "warning", "silently centres"),
        (changed("PSurf", lambda v: v / 100), "bounds", "error", "outside 30000"),
        (changed("Rainf", lambda v: v * 10800), "bounds", "error", "Rainf"),
        (changed("SWdown", lambda v: v - 2), "negative", "warning", "below 0"),
        (changed("Qair", lambda v: 5 * v), "supersaturated", "warning", "120 %"),
        (changed("SWdown", lambda v: v + 40), "night-shortwave", "error", "typically 40 W/m2"),
        (without_cell_methods, "interval-position", "error", "--position end"),
        (methods("time: mean(start)"), "interval-position", "error", "mark the end"),
        (changed("lon", lambda v: (v + 180) % 360), "time-shift", "error", "longitude"),
        (changed("lon", lambda v: -v + 45), "time-shift", "error", "longitude"),
    ],
)
def test_rules(tmp_path, change, code, severity, words):
    found = findings(save(change(globe()), tmp_path / "in.nc"))[code]
    assert found["severity"] == severity and words in str(found) and found["remedy"]


@pytest.mark.parametrize(
    "text", ["time: mean (end)", "time : instantaneous(end)", "time: mean(end) area: mean"]
)
def test_cell_methods_that_the_driver_reads(tmp_path, text):
    assert not findings(save(methods(text)(forcing()), tmp_path / "in.nc"))


def test_an_earlier_namesake_shadows_nothing(tmp_path):
    data = forcing().assign(Tair_qc=lambda d: d.Tair * 0)
    data = data[["Tair_qc", *(name for name in data if name != "Tair_qc")]]
    assert not findings(save(data, tmp_path / "in.nc"))


def test_strict_makes_a_note_an_error(tmp_path):
    data = forcing().assign(CO2air=lambda d: (0 * d.Tair + 6e-4).assign_attrs(units="kg/m3"))
    path = save(data, tmp_path / "in.nc")
    assert findings(path)["co2"]["severity"] == "note"
    assert findings(path, "--strict")["co2"]["severity"] == "error"


def test_a_count_of_time_steps_is_no_axis(tmp_path):
    steps = ("time", np.arange(24), {"units": "timesteps since 2002-06-20 00:00:00"})
    assert not findings(save(forcing().assign(timestp=steps), tmp_path / "in.nc"))


def test_time_must_be_unlimited(tmp_path):
    found = findings(save(forcing(), tmp_path / "in.nc", unlimited_dims=[]))
    assert "unlimited" in found["time-axis"]["message"]


def test_the_order_and_the_names_of_files(tmp_path):
    a, b = (save(forcing().isel(time=slice(n, n + 12)), tmp_path / f"{n}.nc") for n in (0, 12))
    assert not findings(a, b)
    assert list(findings(b, a)) == ["file-order"]
    assert list(findings(a, b.rename(tmp_path / "b.cdf"))) == ["file-name"]
    b = save(forcing().isel(time=slice(12, 24)).assign(Height_Lev1=3.0), b)
    assert "heights" in findings(a, b)["file-mismatch"]["message"]


@settings(max_examples=15, phases=[Phase.generate])
@given(
    hours=st.integers(-22, 23).map(lambda half: half / 2),
    step=st.sampled_from([1800, 3600, 10800]),
    lat=st.floats(-55, 55),
    lon=st.floats(-180, 180),
    start=st.sampled_from(["2002-06-20", "2003-12-25", "2004-02-25"]),
)
def test_any_shift_is_measured(tmp_path_factory, hours, step, lat, lon, start):
    data = forcing(start, 5, step, [lat], [lon])
    data = changed("time", lambda values: values + 3600 * hours)(data)
    path = save(data, tmp_path_factory.mktemp("shift") / "in.nc")
    assert dephy_orchidee.solar_shift(path) == pytest.approx(hours, abs=0.25)


@pytest.mark.parametrize(
    ("lon", "zone", "step"), [(-72, -5, 1800), (77, 5.5, 1800), (172, 12, 3600), (116, 8, 10800)]
)
def test_local_time_is_named(tmp_path, lon, zone, step):
    data = changed("time", lambda values: values + 3600 * zone)(forcing(step=step, lon=[lon]))
    found = findings(save(data, tmp_path / "in.nc"))
    assert list(found) == ["time-shift"]
    assert f"local time, UTC{zone:+g}" in found["time-shift"]["message"]
    assert f"--utc-offset {zone:g} --position end" in found["time-shift"]["remedy"]


@pytest.mark.parametrize(("days", "severity"), [(2, "warning"), (3, "error")])
def test_a_short_record_proves_less(tmp_path, days, severity):
    data = changed("time", lambda values: values + 3600)(forcing(days=days, step=1800))
    assert findings(save(data, tmp_path / "in.nc"))["time-shift"]["severity"] == severity


def test_afternoon_clouds_are_no_shift(tmp_path):
    data = forcing(days=10, step=1800)
    data.SWdown.values[data.time.values % 86400 > 13 * 3600] *= 0.6
    assert not findings(save(data, tmp_path / "in.nc"))


def test_a_longitude_of_the_wrong_sign(tmp_path):
    data = changed("lon", np.negative)(forcing(step=1800, lon=[-72]))
    assert "wrong sign" in findings(save(data, tmp_path / "in.nc"))["time-shift"]["message"]


def test_a_grid_in_local_time(tmp_path):
    data = globe()
    data.SWdown.values[:] = data.SWdown.values[:, :, :1]
    assert "own local time" in findings(save(data, tmp_path / "in.nc"))["time-shift"]["message"]


def test_summer_time(tmp_path):
    data = forcing("2002-02-01", days=120, step=3600)
    data.SWdown.values[1400:] = data.SWdown.values[1399:-1].copy()
    assert findings(save(data, tmp_path / "in.nc"))["clock-change"]["value"] == pytest.approx(
        1, abs=0.2
    )


def test_the_polar_night_has_no_shift_to_measure(tmp_path):
    path = save(forcing("2002-12-20", lat=[85]), tmp_path / "in.nc")
    assert dephy_orchidee.solar_shift(path) is None
    assert cli("orchidee", "check", path).out.startswith(f"{path}: ok")


def test_the_manual_lists_every_rule():
    page = (ROOT / "docs" / "orchidee" / "check.md").read_text()
    rows = re.findall(r"^\| `([a-z0-9-]+)` \| (error|warning|note) \|", page, re.MULTILINE)
    assert rows == [(rule.code, rule.severity) for rule in RULES]
