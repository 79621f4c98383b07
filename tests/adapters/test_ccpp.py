"""The export to CCPP-SCM, and the rules on what its reader misreads."""

import functools
import re
from types import SimpleNamespace

import f90nml
import netCDF4
import numpy as np
import pytest
from pytest import approx

import dephy
from dephy.toolkit import NetcdfVariable, load_netcdf, save_netcdf
from made_up import Forced, Plain, built, codes, edited
from support import cli, published

case = functools.cache(dephy.build)
KEYS = {
    *("case_name", "input_type", "column_area", "reference_profile_choice", "sfc_type"),
    *("sfc_roughness_length_cm", "lsm_ics", "do_spinup", "spinup_timesteps", "runtime"),
}


def varied(define_forcing, base=Forced, surface="land"):
    hooks = {
        "define_forcing": define_forcing,
        "set_attributes": lambda attributes: attributes.surface(surface),
    }
    return dephy.build(base.variant("PLAIN/TEST", **hooks))


def exported(source, folder, allow=(), **options):
    """Export, require all that the reader does, and return what it would see."""
    done = dephy.export("ccpp", source, folder, options=options, allow=allow)
    (nml,) = folder.glob("*.nml")
    config, path = f90nml.read(nml)["case_config"], folder / f"{nml.stem}_SCM_driver.nc"
    assert config.keys() <= KEYS and config["column_area"] > 0
    assert (config["case_name"], config["input_type"]) == (nml.stem, 1)
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        attrs, v = file.__dict__, {name: each[:] for name, each in file.variables.items()}
        assert file.data_model.startswith("NETCDF3") and file["lev"].units in ("m", "Pa")
        for names, dims in {
            "pa zh ua va ta qv ql qi tke": ("t0", "lev"),
            "ps t0": ("t0",),
            "time lat lon ps_forc z0 ts_forc": ("time",),
            "pa_forc zh_forc": ("time", "lev"),
        }.items():
            assert all(file[name].dimensions == dims for name in names.split())
    assert all(np.isfinite(values).all() for values in v.values())
    assert (np.diff(v["pa"]) < 0).all() and v["time"][0] == 0
    for name in ("ta", "theta", "thetal", "qv", "qt", "rv", "rt", "ua", "va"):
        advected, nudged = attrs[f"adv_{name}"], attrs[f"nudging_{name}"]
        assert bool(advected) == (f"tn{name}_adv" in v) and bool(nudged) == (f"{name}_nud" in v)
        assert name in ("ta", "qv", "ua", "va") or not (advected or nudged)
        assert not nudged or (nudged > 0 and attrs[f"pa_nudging_{name}"] > 0)
    assert ("rad_ta" in attrs) == ("tnta_rad" in v) == (attrs["radiation"] != "on")
    assert isinstance(attrs.get("rad_ta", np.int32(1)), np.int32)
    assert config["sfc_type"] == ("ocean", "land", "ice").index(attrs["surface_type"])
    assert attrs["surface_forcing_wind"] == "z0"
    assert config["sfc_roughness_length_cm"] == approx(100 * v["z0"][0])
    modes = attrs["surface_forcing_temp"], attrs["surface_forcing_moisture"]
    needs = {("surface_flux",) * 2: {"hfss", "hfls"}, ("kinematic",) * 2: {"wpthetap_s", "wpqvp_s"}}
    assert modes == ("ts", "none") or v.keys() >= needs[modes]
    assert dephy.check(path)[0].ok
    (report,) = dephy.check(path, format="ccpp")
    warnings = {f.code for f in report.findings if f.code.startswith("ccpp")}
    assert report.ok and warnings <= {"ccpp-surface-temperature", "ccpp-albedo"}  # no file mends
    return SimpleNamespace(
        path=path,
        config=config,
        attrs=attrs,
        v=v,
        warnings=warnings,
        levels={each.feature: each.level for each in done.verdicts},
        texts={each.feature: each.text for each in done.verdicts},
        readme=done.paths[-1].read_text(encoding="utf-8").replace("\\", ""),
    )


@pytest.mark.parametrize("name", ["BOMEX/REF", "ISDAC/REF", "ARMCU/E3SM"])
def test_the_standard_cases_need_no_option(name, tmp_path):
    made = dephy.build(name) if name != "ARMCU/E3SM" else dephy.convert(published(name, "DEF"))
    seen = exported(made, tmp_path / "a")
    for variable in ("ta", "qv", "pa"):
        assert np.array_equal(seen.v[variable], made.driver.fields[variable].values)


def test_the_contract(tmp_path):
    assert len(dephy.testing.check_exporter("ccpp", case(Forced), tmp_path).paths) == 3


def test_armcu_has_no_radiation_and_its_advection_as_ta_and_qv(tmp_path):
    seen = exported(case("ARMCU/REF"), tmp_path, column_area=2e9)
    assert not seen.v["tnta_rad"].any() and seen.config["column_area"] == 2e9
    assert seen.v["tnta_adv"][0, 0] * 3600 == approx(-0.125 * 0.97 ** (2 / 7))
    assert seen.v["tnqv_adv"][0, 0] * 3600 == approx(0.08e-3 / 1.0152**2)
    assert (seen.v["hfss"].max(), seen.v["hfls"].max(), seen.v["z0"][0]) == (140, 500, 0.035)
    assert seen.v["ts_forc"] == approx(case("ARMCU/REF").driver.fields["tskin"].values)


def test_bomex_cools_and_gets_the_roughness_of_the_models_own_case(tmp_path):
    seen = exported(case("BOMEX/REF"), tmp_path)
    assert seen.v["tnta_rad"][0, 0] * 86400 == approx(-2 * 1.015 ** (2 / 7))
    assert seen.config["sfc_roughness_length_cm"] == approx(0.012, rel=0.01)
    assert seen.v["ts_forc"] == approx(300.4) and seen.v["wa"].min() == approx(-0.0065)
    assert seen.levels["friction-velocity"] == "approximated" and "ustar" not in seen.v


@pytest.mark.parametrize(("heat", "radiation"), [("none", "off"), ("none", "on"), ("ts", "on")])
def test_land_fields_are_kept(heat, radiation, tmp_path):
    def define(forcing):
        forcing.radiation(radiation)
        if heat == "ts":
            forcing.surface_temperature(290, "K")

    file = load_netcdf(varied(define, Plain).write(tmp_path / "plain")[1])
    file.attrs["surface_forcing_lsm"] = "lsm"
    land = {
        "stc": (("t0", "nsoil"), [[291, 290, 288, 285]], "K"),
        "snicexy": (("t0", "nsnow"), [[np.nan] * 3], "mm"),
        "vegtyp": (("t0",), [12], "none"),
        "zorll": (("t0",), [15], "cm"),
        "o3": (("t0", "lev"), np.full((1, file.sizes["lev"]), 5e-8), "kg kg-1"),
    }
    for name, (dims, values, units) in land.items():
        file.variables[name] = NetcdfVariable(dims, np.array(values, float), {"units": units})
    save_netcdf(file, tmp_path / "land_SCM_driver.nc")
    done = dephy.export("ccpp", tmp_path / "land_SCM_driver.nc", tmp_path / "out")
    nml, path = sorted(done.paths[:2], key=lambda path: path.suffix != ".nml")
    assert f90nml.read(nml)["case_config"]["lsm_ics"]
    with netCDF4.Dataset(path) as written:
        written.set_auto_mask(False)
        assert (written.surface_forcing_lsm, written.surface_forcing_temp) == ("lsm", heat)
        assert "rad_ta" not in written.ncattrs() and "hfss" not in written.variables
        for name, (dims, values, _) in land.items():
            assert written[name].dimensions == dims
            expected = np.nan_to_num(values, nan=netCDF4.default_fillvals["f8"])
            np.testing.assert_allclose(written[name][:], expected, err_msg=name)
    near = {each.feature for each in done.verdicts if each.level != "exact"}
    assert ("radiation-off" in near) == (radiation == "off") and "extra-variables" not in near
    # As a mole fraction, which is what convert makes of it, the model would misread the ozone.
    converted = dephy.convert(tmp_path / "land_SCM_driver.nc").write(tmp_path / "converted")[1]
    for checked, misread in ((path, False), (converted, True)):
        (report,) = dephy.check(checked, format="ccpp")
        assert any(f.code == "ccpp-form" and f.variable == "o3" for f in report.findings) == misread
    # The unit is wrong for the format, and right for this model.
    assert codes(path, "error") == {"wrong-unit"} and not codes(path, "error", format="ccpp")


@pytest.mark.parametrize(
    ("ozone", "attrs", "level"),
    [(0, {}, "exact"), (1, {}, "impossible"), (1, {"surface_forcing_lsm": "none"}, "approximated")],
)
def test_ozone_without_land_fields(ozone, attrs, level):
    def define(forcing):
        forcing.radiation("on")
        forcing.surface_fluxes(sensible=10, latent=10)
        forcing.profile("o3", ozone, "ppm")

    hooks = {"define_forcing": define, "set_attributes": lambda attributes: attributes.set(**attrs)}
    verdicts = dephy.assess("ccpp", Plain.variant("PLAIN/OZONE", **hooks))
    assert {each.feature: each.level for each in verdicts}["ozone"] == level


def test_isdac_gets_the_nearest_step_for_each_rate(tmp_path):
    seen = exported(case("ISDAC/REF"), tmp_path)
    assert seen.attrs["surface_type"] == "ice" and seen.levels["nudging-profile"] == "approximated"
    for name, timescale, middle in (("ta", 3600, 1350), ("qv", 3600, 1350), ("ua", 7200, 412)):
        first = np.argmax(seen.v["pa"][0] <= seen.attrs[f"pa_nudging_{name}"])
        assert seen.v["zh"][0, first] == approx(middle, abs=15)
        assert seen.attrs[f"nudging_{name}"] == approx(timescale, rel=0.03)


def test_a_rate_that_no_step_resembles_is_impossible(tmp_path):
    made = varied(lambda forcing: forcing.nudging("va", rate={0: 1e-3, 500: 0, 6000: 0}))
    with pytest.raises(dephy.DephyError, match="--allow nudging-profile"):
        dephy.export("ccpp", made, tmp_path)
    attrs = exported(made, tmp_path, ["nudging-profile"]).attrs
    assert (attrs["nudging_va"], attrs["nudging_ua"]) == (0, 10800)


def test_a_height_threshold_is_given_as_a_pressure(tmp_path):
    made = varied(lambda forcing: forcing.nudging("theta", timescale="1 h", above="9 km"))
    seen = exported(made, tmp_path)
    nudged = seen.v["pa"][0].astype("f4") <= np.float32(seen.attrs["pa_nudging_ua"])
    assert seen.v["zh"][0, nudged][0] == 2000
    assert seen.attrs["nudging_ta"] == 0 and seen.levels["temperature-nudging"] == "approximated"
    assert seen.v["ts_forc"] == approx(300)  # the lowest air, for want of a surface temperature
    assert seen.levels["forcing-above-top"] == "approximated"


def test_fluxes_of_two_kinds_become_one_kind(tmp_path):
    density = 1e5 / (287.06 * 300 * (1 + 0.608 * 0.014))
    seen = exported(
        varied(lambda forcing: forcing.kinematic_flux("qv", 0.1, "g/kg m/s")), tmp_path / "a"
    )
    assert seen.v["hfls"] == approx(1e-4 * density * 2.5008e6, rel=1e-4)
    seen = exported(
        varied(lambda forcing: forcing.kinematic_flux("theta", 0.1, "K m/s")), tmp_path / "b"
    )
    assert seen.v["wpqvp_s"].max() == approx(300 / (density * 2.5008e6), rel=1e-4)


@pytest.mark.parametrize(
    ("base", "define_forcing", "losses"),
    [
        (
            Forced,
            lambda forcing: forcing.soil_water_stress(0.5),
            "soil-water-stress,interactive-moisture",
        ),
        (Forced, lambda forcing: forcing.friction_velocity(0.3), "friction-velocity"),
        (Plain, lambda forcing: forcing.radiation("off"), "interactive-heat,interactive-moisture"),
    ],
)
def test_a_surface_that_the_model_lacks_needs_allowing(base, define_forcing, losses, tmp_path):
    made = varied(define_forcing, base)
    with pytest.raises(dephy.DephyError, match=f"--allow {losses}$"):
        dephy.export("ccpp", made, tmp_path)
    assert exported(made, tmp_path, losses.split(",")).v["z0"][0] == 0.1


def test_an_export_can_be_exported_again(tmp_path):
    first = exported(case("ISDAC/REF"), tmp_path / "a", column_area=4e6)
    second = exported(first.path, tmp_path / "b")
    assert dict(second.config) == dict(first.config)
    assert all(second.v[name] == approx(values) for name, values in first.v.items())


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    at_sea = varied(lambda forcing: None, surface="ocean")
    return exported(at_sea, tmp_path_factory.mktemp("ccpp")).path


def findings(path):
    (report,) = dephy.check(path, format="ccpp")
    return {(f.code, f.severity) for f in report.findings if f.code.startswith("ccpp")}


def turn_over(file):
    for variable in file.variables.values():
        if "lev" in variable.dimensions:
            variable[:] = variable[:][..., ::-1]


def attributes(**values):
    def spoil(file):
        for name, value in values.items():
            file.delncattr(name) if value is None else file.setncattr(name, value)

    return spoil


def fill(names, value):
    def spoil(file):
        for name in names.split():
            file[name][:] = value

    return spoil


def hide(name):
    return lambda file: file.renameVariable(name, f"{name}_old")


def nudge_thetal(file):
    file.renameVariable("ua_nud", "thetal_nud")
    file.setncatts({"nudging_ua": 0, "nudging_thetal": 3600, "pa_nudging_thetal": 8e4})


@pytest.mark.parametrize(
    ("spoil", "code", "severity"),
    [
        (attributes(rad_ta=None), "radiation", "error"),
        (attributes(rad_ta=1.0), "radiation", "error"),
        (attributes(rad_ta="adv"), "radiation", "error"),
        (attributes(radiation="on"), "radiation", "error"),
        (attributes(radiation="off"), "radiation", "error"),
        (hide("tnta_rad"), "radiation", "error"),
        (attributes(pa_nudging_ua=None), "nudging", "error"),
        (attributes(pa_nudging_ua=None, zh_nudging_ua=0.0), "nudging", "note"),
        (attributes(pa_nudging_ua=100.0), "nudging", "warning"),
        (attributes(nudging_ua=np.int32(-1)), "nudging", "error"),
        (nudge_thetal, "nudging", "error"),
        (attributes(surface_type="landice"), "surface-type", "error"),
        (attributes(surface_type="oceanic"), "surface-type", "error"),
        (attributes(surface_type="snow"), "surface-type", "error"),
        (attributes(nudging_ua=np.int32(300)), "nudging", "error"),
        (attributes(nudging_ua=np.int32(400)), "nudging", "warning"),
        (fill("ps_forc", 100_500), "lowest-level", "warning"),
        (fill("ua va", 0), "calm", "error"),
        (attributes(surface_forcing_moisture="beta"), "surface-mode", "error"),
        (attributes(surface_forcing_temp="ts"), "surface-mode", "error"),
        (attributes(surface_forcing_temp="none"), "surface-mode", "error"),
        (attributes(surface_forcing_wind="none"), "surface-inputs", "warning"),
        (hide("z0"), "surface-inputs", "error"),
        (hide("ts_forc"), "surface-inputs", "warning"),
        (hide("area"), "column-area", "warning"),
        (hide("ps_forc"), "layout", "error"),
        (attributes(start_date="2020-6-21 6:00"), "layout", "error"),
        (lambda file: file["lev"].setncattr("units", "-"), "layout", "error"),
        (attributes(adv_qv=np.int32(0), adv_rv=np.int32(1)), "form", "warning"),
        (turn_over, "top-first", "error"),
    ],
)
def test_each_trap_is_named_alone(sound, spoil, code, severity, tmp_path):
    with edited(sound, tmp_path / "X_SCM_driver.nc") as file:
        spoil(file)
    assert findings(tmp_path / "X_SCM_driver.nc") == {(f"ccpp-{code}", severity)}


def test_a_plain_driver_and_its_definition_are_not_ready(tmp_path):
    definition, driver, _ = case("BOMEX/REF").write(tmp_path)
    assert findings(definition) == {("ccpp-layout", "error")}
    result = cli("check", driver, "--for", "ccpp")
    assert result.status == 1
    for word in ("ccpp-radiation", "ccpp-ustar", "ts_forc", "z0", "column_area"):
        assert word in result.out


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("ARMCU/REF", "radiation"),
        ("BOMEX/REF", "ustar"),
        ("GABLS1/REF", "surface-temperature"),
        ("ISDAC/REF", "nudging"),
        ("ARPEGE/SODANKYLA_2018031512", "top-first"),
    ],
)
def test_an_export_mends_a_published_driver(name, code, tmp_path):
    assert (f"ccpp-{code}", "error") in findings(published(name, "SCM"))
    exported(published(name, "SCM"), tmp_path, ["surface-temperature"])


# What runs of the real model showed.


def sea(define_forcing):
    return varied(define_forcing, Plain, "ocean")


def plain_findings(made, folder):
    dephy.write(made.driver, folder / "plain_SCM_driver.nc")
    (report,) = dephy.check(folder / "plain_SCM_driver.nc", format="ccpp")
    return {f.code: f for f in report.findings}


def test_a_sea_temperature_is_run_without_nsst(tmp_path):
    made = sea(lambda forcing: forcing.surface_temperature([294, 299.4], "K", times=[0, 43200]))
    seen = exported(made, tmp_path)
    assert "run_scm.py -c PLAIN_TEST -s SCM_GFS_v16_no_nsst " in seen.readme
    assert seen.levels["surface-temperature"] == "approximated"
    assert "5.4 K" in seen.texts["surface-temperature"]
    assert seen.warnings == {"ccpp-surface-temperature"} and seen.v["ts_forc"][-1] == 299.4


def test_a_steady_sea_without_radiation_is_held_by_any_suite(tmp_path):
    def define(forcing):
        forcing.surface_temperature(299, "K")
        forcing.radiation("off")

    seen = exported(sea(define), tmp_path)
    assert seen.levels["surface-temperature"] == "exact" and not seen.warnings


@pytest.mark.parametrize("surface", ["land", "landice", "seaice"])
def test_a_temperature_over_land_or_ice_is_refused_and_a_sea_is_nearest(surface, tmp_path):
    def define(forcing):
        forcing.surface_temperature([305, 303], "K", times=[0, 43200])
        forcing.soil_water_stress(0)
        forcing.roughness(0.1)

    made = varied(define, Plain, surface)
    with pytest.raises(
        dephy.DephyError, match=r"crashes.*\n  With --allow, .*\n.*--allow surface-temperature$"
    ):
        dephy.export("ccpp", made, tmp_path)
    seen = exported(made, tmp_path, ["surface-temperature"])
    assert (seen.attrs["surface_type"], seen.attrs["surface_forcing_temp"]) == ("ocean", "ts")
    assert list(seen.v["ts_forc"][[0, -1]]) == [305, 303] and "no_nsst" in seen.readme
    # 1.15 kg/m3 x 2.5e6 J/kg x 1.2e-3 x 5.1 m/s x (29.9 - 14) g/kg
    evaporation = float(re.search(r"(\d+) W/m2", seen.texts["soil-water-stress"])[1])
    assert evaporation == approx(280, rel=0.03) and "0.1 m" in seen.texts["roughness"]


def test_a_land_temperature_gives_way_to_the_fluxes_that_the_case_also_has(tmp_path):
    both = dephy.exporter_kit.edited(
        case(Forced).driver, {"ts_forc": 300}, on=["ts_forc"], off=["hfss"]
    )
    seen = exported(both, tmp_path)
    assert (seen.attrs["surface_type"], seen.attrs["surface_forcing_temp"]) == (
        "land",
        "surface_flux",
    )
    assert seen.v["hfss"].max() == 150


@pytest.mark.parametrize(
    ("start", "lon", "radiation", "written"),
    [("11:30", -97.5, "on", -90), ("18:59:59", 170, "on", -175.00417), ("11:30", 10, "off", 10)],
)
def test_the_longitude_makes_up_for_the_minutes_of_the_start(
    start, lon, radiation, written, tmp_path
):
    def place(attributes):
        attributes.period(f"2020-06-21 {start}", duration="12 h")
        attributes.location(lat=45, lon=lon)

    def define(forcing):
        forcing.radiation(radiation)
        forcing.surface_fluxes(sensible=10, latent=10)

    made = built(set_attributes=place, define_forcing=define)
    seen = exported(made, tmp_path / "a")
    assert seen.v["lon"] == approx(written) and seen.attrs["start_date"][11:].startswith(start)
    is_late = radiation == "on"
    assert ("start-time" in seen.levels) == ("ccpp-albedo" in seen.warnings) == is_late
    if is_late:
        assert "ccpp-sun" in plain_findings(made, tmp_path)
        assert exported(seen.path, tmp_path / "b").v["lon"] == approx(written)  # not moved twice


@pytest.mark.parametrize(("calm_up_to", "is_mended"), [(100, True), (0, False)])
def test_calm_air_under_prescribed_fluxes_gets_a_little_wind(calm_up_to, is_mended, tmp_path):
    wind = {0: 0, calm_up_to: 0, 200: 5, 6000: 5}
    made = built(Forced, define_initial=lambda initial: initial.wind(wind, 0))
    seen = exported(made, tmp_path)
    assert list(seen.v["ua"][0, :3]) == ([0.01, 0.01, 5] if is_mended else [0, 2.5, 5])
    assert (seen.levels.get("calm-air") == "approximated") == is_mended


def test_nudging_to_calm_air_gets_a_little_wind_too(tmp_path):
    def define(forcing):
        for name in ("ua", "va"):
            forcing.nudging(name, 0, "m/s", timescale="600 s")

    seen = exported(varied(define), tmp_path)
    assert (seen.v["ua_nud"] == 0.01).all() and (seen.v["ua"] == 5).all()


@pytest.mark.parametrize(("albedo", "feature"), [(0.17, "albedo"), (None, "land-albedo")])
def test_the_black_land_is_named(albedo, feature, tmp_path):
    def define(forcing):
        forcing.surface_fluxes(sensible=10, latent=10)
        if albedo:
            forcing.series("alb", albedo)

    seen = exported(varied(define, Plain), tmp_path)
    assert "albedo of 0.01" in seen.texts[feature] and str(albedo or 0.2) in seen.texts[feature]
    assert seen.warnings == {"ccpp-albedo"}


def test_the_lowest_level_follows_a_rising_surface_pressure(tmp_path):
    driver = case(Forced).driver
    ps = np.linspace(100_000, 100_800, len(driver.times))
    seen = exported(dephy.exporter_kit.edited(driver, {"ps_forc": ps}), tmp_path)
    assert seen.v["pa_forc"][:, 0] == approx(ps) and "8 hPa" in seen.texts["lowest-level"]
    assert seen.v["pa_forc"][:, 1:] == approx(driver.fields["pa_forc"].values[:, 1:])


def test_a_case_that_starts_above_the_ground_is_forced_down_to_it(tmp_path):
    made = built(Forced, extrapolate=lambda scm: scm.levels("200:6000:100"))
    v = exported(made, tmp_path).v
    assert list(v["zh"][0, :2]) == [0, 200] and v["pa_forc"][:, 0] == approx(100_000)
    assert v["tnta_adv"][:, 0] == approx(v["tnta_adv"][:, 1]) and not v["wa"][:, 0].any()


def test_what_happens_near_the_top_has_its_size(tmp_path):
    def dry(initial):
        initial.profile("qv", 0)

    texts = exported(built(Forced, define_initial=dry), tmp_path).texts
    # In a run of a dry case that is 6000 m deep, the blend gave 1.08 g/kg, from 4900 m up.
    found = re.search(r"from about (\d+) m up.* and (\S+) g/kg", texts["column-top"])
    assert float(found[1]) == approx(4900, abs=250) and float(found[2]) == approx(1.08, rel=0.1)
    assert "tnta_rad at -1.5 K/day" in texts["forcing-above-top"]


def test_a_case_with_too_few_of_the_models_levels_is_refused(tmp_path):
    made = built(Forced, extrapolate=lambda scm: scm.levels("0:80:10"))
    with pytest.raises(dephy.DephyError, match="--allow does not help with column-top"):
        dephy.export("ccpp", made, tmp_path, allow=["column-top"])


def test_nudging_is_no_faster_than_the_time_step(tmp_path):
    made = varied(lambda forcing: forcing.nudging("ua", timescale="120 s"))
    slowed = exported(made, tmp_path / "a")
    assert slowed.attrs["nudging_ua"] == 600 and "120 s" in slowed.texts["wind-nudging"]
    kept = exported(made, tmp_path / "b", time_step=120)
    assert kept.attrs["nudging_ua"] == 120 and " -dt 120 " in kept.readme


def test_a_vertical_velocity_that_blows_the_model_up_is_refused(tmp_path):
    made = varied(lambda forcing: forcing.vertical_velocity({0: 0, 1500: 60, 6000: 0}, "cm/s"))
    with pytest.raises(dephy.DephyError, match=r"--set time_step=200 .*\n.*--allow does not"):
        dephy.export("ccpp", made, tmp_path, allow=["time-step"])
    assert "time-step" not in exported(made, tmp_path, time_step=200).levels


def test_the_files_can_have_another_name_and_omega(tmp_path):
    seen = exported(case(Forced), tmp_path, case_name="mine", vertical_velocity="wap")
    assert seen.path.name == "mine_SCM_driver.nc" and "cp -i" in seen.readme
    assert "wa" not in seen.v and seen.v["wap"].max() == approx(0.007 * 9.81 * 0.994, rel=0.02)
    with pytest.raises(dephy.DephyError, match="case_name"):
        dephy.export("ccpp", case(Forced), tmp_path, options={"case_name": "../a b"})


def test_a_free_surface_is_left_to_the_land_scheme_or_held_as_a_sea(tmp_path):
    seen = exported(sea(lambda forcing: None), tmp_path / "sea", ["interactive-heat"])
    assert seen.attrs["surface_forcing_temp"] == "ts" and seen.v["ts_forc"] == approx(300)
    done = dephy.export("ccpp", Plain, tmp_path, allow=["interactive-heat"])
    file = load_netcdf(tmp_path / "PLAIN_REF_SCM_driver.nc")
    assert (file.attrs["surface_forcing_lsm"], file.attrs["surface_forcing_temp"]) == (
        "lsm",
        "none",
    )
    assert file.variables["stc"].values == approx(np.full((1, 4), 300))
    assert not file.variables["o3"].values.any() and "assumed" in " ".join(done.settings)
    assert not findings(tmp_path / "PLAIN_REF_SCM_driver.nc")


def test_land_fields_that_would_crash_the_model(tmp_path):
    def with_land(made, name):
        file = dephy.toolkit.as_netcdf(made.driver)
        file.attrs["surface_forcing_lsm"] = "lsm"
        file.variables["stc"] = NetcdfVariable(("t0", "nsoil"), np.full((1, 4), 290.0), {})
        save_netcdf(file, tmp_path / name)
        return tmp_path / name

    under_fluxes = with_land(case(Forced), "fluxes.nc")
    assert ("ccpp-land-fields", "error") in findings(under_fluxes)
    seen = exported(under_fluxes, tmp_path / "out")
    assert "stc" not in seen.v and not seen.config["lsm_ics"]
    cooled = varied(lambda forcing: forcing.radiative_tendency("ta", -1, "K/day"), Plain)
    with pytest.raises(dephy.DephyError, match="--allow does not help with land-scheme"):
        dephy.export("ccpp", with_land(cooled, "cooled.nc"), tmp_path, allow=["land-scheme"])
