"""A case says what its author meant, or fails; where that is in doubt, the author is told."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from metpy.units import units
from numpy.testing import assert_allclose

import dephy
from dephy import Jump
from made_up import Forced, Plain, built, forced, values
from support import cli, refused

Z, HOURS = np.array([0.0, 1500, 3000]), np.array([0.0, 6, 12])
DATES = pd.date_range("2020-06-21 06:00", periods=3, freq="6h")
WIND = Z / 1000 + 10 * HOURS[:, None] / 6  # on (time, level): square, and not symmetric
AXES = {"levels": Z, "times": 3600 * HOURS}


class Bare(Plain):
    name = "PLAIN/BARE"
    replaces = ("extrapolate",)


class OnPressures(Bare):
    name = "PLAIN/PRESSURES"

    @dephy.hookimpl
    def define_initial(self, initial):
        initial.profile("ta", {1000: 300, 500: 268, 200: 222}, "K", level_units="hPa")
        initial.profile("qv", {1000: 10, 500: 1, 200: 0}, "g/kg", level_units="hPa")


def declared(given, base=Plain, **axes):
    """Return ug on (HOURS, Z), and the warnings of its build."""
    made = built(base, define_forcing=lambda forcing: forcing.geostrophic_wind(given, 0, **axes))
    return made.definition.fields["ug"].at(3600 * HOURS, Z), " ".join(made.warnings)


def array(dims=("time", "z"), **coords):
    return xr.DataArray(WIND, dims=dims, coords=coords)


def unit(name, points, text):
    return xr.DataArray(points, dims=name, attrs={"units": text})


LABELLED = array(time=3600 * HOURS, z=Z)
SINCE = unit("time", HOURS + 6, "hours since 2020-06-21")
MOVING = xr.DataArray(np.tile(Z, (3, 1)), dims=("time", "k"), attrs={"units": "m"})


@pytest.mark.parametrize(
    ("given", "axes"),
    [
        (LABELLED, {}),
        (LABELLED.T, {}),
        (LABELLED.T, {"levels": LABELLED.z, "times": LABELLED.time}),
        (LABELLED.T, AXES),
        (LABELLED.T.isel(z=[2, 1, 0]).expand_dims(lat=[45], lon=[0]), {}),
        (array(time=DATES, z=unit("z", Z / 1000, "km")).T, {}),
        (array(time=SINCE, z=Z).T, {}),
        (array(time=pd.to_timedelta(HOURS, "h"), z=Z).T, {}),
        (array(time=HOURS, z=Z / 1000).T, {"time_units": "h", "level_units": "km"}),
        (array(("a", "b"), a=unit("a", HOURS, "h"), b=unit("b", Z, "m")).T, {}),
        (array(("a", "b")).T, {"levels": unit("b", Z, "m"), "times": unit("a", HOURS, "h")}),
        (array(("hours", "z_km"), hours=HOURS, z_km=Z / 1000).T, {}),
        (array(("time", "k"), time=DATES, k=[1, 2, 3], zf=unit("k", Z, "m")).T, {}),
        (array(("time", "k"), time=DATES, zf=MOVING).T, {}),
        (pd.DataFrame(WIND, DATES.tz_localize("UTC").tz_convert("Etc/GMT-2"), Z), {}),
        (pd.DataFrame(WIND.T, Z, DATES), {}),
        (pd.DataFrame(WIND, DATES.rename("time"), pd.Index(Z, name="z")).T.stack(), {}),
        (lambda z, t: z / 1000 + t / 2160, AXES),
        (lambda t, z: z / 1000 + t / 2160, AXES),
        (lambda secs, z: z / 1000 + secs / 2160, AXES),
        (lambda x, height: height / 1000 + x / 2160, AXES),
        (lambda *, t, z: z / 1000 + t / 2160, AXES),
        (np.vectorize(lambda t, z: z / 1000 + t / 2160), AXES),
        (dict(zip(Z, WIND.T, strict=True)), {"times": DATES}),
        (dict(zip(HOURS, WIND, strict=True)), {"levels": Z, "time_units": "h"}),
        (lambda z, t=0: z / 1000 + t / 2160, AXES),
        (lambda hours, z_km: z_km + float(hours) / 0.6, AXES),
        (lambda z, t: z / 1000 + t / 0.6, {"levels": Z, "times": "0:12:6 h"}),
        (
            lambda z, t: z + t / 0.6,
            {"levels": Z / 1000, "level_units": "km", "times": DATES, "time_units": "h"},
        ),
        (lambda z, t: z / 1000 + t / 2160, {**AXES, "levels": "0:3:1.5 km", "level_units": "m"}),
    ],
)
def test_axes_go_by_their_names(given, axes):
    wind, told = declared(given, **axes)
    assert_allclose(wind, WIND)
    assert not told


IN_TIME, IN_HEIGHT = np.tile(WIND[:, :1], 3), np.tile(WIND[:1], (3, 1))


@pytest.mark.parametrize(
    ("given", "axes", "expected"),
    [
        ({0: 0, 6: 10, 12: 20}, {"time_units": "h"}, IN_TIME),
        ({0: 0, 6: 10, 12: 20}, {"time_units": "h", "levels": Z}, IN_TIME),
        ({"2020-06-21 06:00": 0, "2020-06-21 18:00": 20}, {}, IN_TIME),
        ({timedelta(0): 0, timedelta(hours=12): 20}, {}, IN_TIME),
        ({0 * units.hour: 0, 12 * units.hour: 20}, {}, IN_TIME),
        (LABELLED.isel(z=0), {}, IN_TIME),
        (LABELLED.isel(z=0), AXES, IN_TIME),
        (pd.Series([0, 10, 20], DATES), {}, IN_TIME),
        (pd.Series([0, 10, 20], HOURS), {"time_units": "h"}, IN_TIME),
        (lambda x: x / 2160, {"times": 3600 * HOURS}, IN_TIME),
        (lambda secs: secs / 2160, AXES, IN_TIME),
        ({0: 0, 3000: 3}, {"times": [0, 12], "time_units": "h"}, IN_HEIGHT),
        (LABELLED.isel(time=0), AXES, IN_HEIGHT),
        (pd.Series({0: 0, 3000: 3}), {}, IN_HEIGHT),
        (pd.Series([0, 3], pd.Index([0, 3], name="Height (km)")), {}, IN_HEIGHT),
        (pd.Series([0, 1.5, 3]), {"levels": Z}, IN_HEIGHT),
        (pd.Series([0, 1.5, 3], DATES), {"levels": Z}, IN_HEIGHT),  # as a radiosonde records it
    ],
)
def test_one_row_is_put_on_the_axis_meant(given, axes, expected):
    wind, told = declared(given, **axes)
    assert_allclose(wind, expected)
    assert not told


def test_variables_of_one_call_take_the_keywords_that_suit_them():
    def define_forcing(forcing, initial):
        by_time = {0: {0: 1, 6000: 1}, 12: {0: 3, 6000: 3}}
        forcing.nudging("ua", by_time, rate={0: 0, 3000: 1e-4}, time_units="h")
        forcing.geostrophic_wind(initial["ua"], {0: 0, 6: 36}, "km/h", level_units="km")
        forcing.surface_fluxes(sensible={0: 0, 6: 60, 12: 0}, latent=5, time_units="h")

    made = built(define_forcing=define_forcing)
    assert values(made.driver, "ua_nud")[6, 0] == 2 and values(made.driver, "hfss")[6] == 60
    assert_allclose(values(made.driver, "nudging_constant_ua")[:, 15], 0.5e-4)
    assert_allclose([values(made.driver, name)[0, -1] for name in ("ug", "vg")], [5, 10])
    assert not made.warnings


@pytest.mark.parametrize(
    ("given", "axes", "words"),
    [
        ([1, 2], {"levels": "0:3:3 km", "level_units": "hPa"}, "are in 'km', but 'hPa'"),
        ([1, 2], {"times": "0:12:12 h", "time_units": "s"}, "are in 'h', but 's'"),
        (WIND, {"levels": Z}, "give times= too"),
        ({"0 km": 1, "3 km": 2}, {}, "write the key '0 km' as a number"),
        (WIND, {}, "need times= and levels="),
        ([1, 2, 3], {"levels": [0, 840, 840]}, "repeated; .*dephy.Jump"),
        ([1, Jump(1, 2)], {"levels": [0, 840]}, "a Jump goes in a table"),
        (array(), {}, "time has no coordinate: give times="),
        (array(time=DATES, z=[1, 2, 3]), {}, "looks like row numbers"),
        (array(("time", "p"), time=DATES, p=[1000, 850, 700]), {}, "p, have no unit"),
        (LABELLED.expand_dims(lat=[44, 45]), {}, r"\(lat=2, time=3, z=3\).*isel"),
        (LABELLED.to_dataset(name="u"), {}, "one of the columns u"),
        (pd.Series([1.0, 2, np.nan, 3, 4]).dropna(), {}, "row numbers"),
        (lambda p: p / 100, {"levels": Z}, "its levels are heights"),
        (lambda height: 1, {"levels": "1000:700:100 hPa"}, "its levels are pressures"),
        (lambda t, hours: 1, AXES, "must take z, t, or z and t"),
        (lambda secs: 1, {"levels": Z}, "give times="),
    ],
)
def test_what_cannot_be_placed_is_refused(given, axes, words):
    with pytest.raises(dephy.DephyError, match=words):
        declared(given, **axes)


@pytest.mark.parametrize(
    ("base", "given", "axes", "words"),
    [
        (Plain, 5, {"time_units": "h"}, "time_units has no effect"),
        (Plain, 5, {"level_units": "km"}, "level_units has no effect"),
        (Plain, [1, 2, 3], {"times": DATES, "time_units": "h"}, "time_units has no effect"),
        (Plain, lambda a, b: a / 1000, AXES, "a as levels and b as times"),
        (Plain, lambda z, t=3: t, AXES, "t keeps its default"),
        (Plain, lambda z: z, {"levels": "0:3:1 km"}, "gets z in km"),
        (Plain, lambda z: z / 100, {"levels": "1000:700:100 hPa"}, "z is a pressure in hPa"),
        (Plain, {0: 1, 1.5: 2, 3: 5}, {}, "look like km"),
        (Plain, {0: 1, 11: 2, 24: 5}, {}, "like times in hours"),
        (OnPressures, {1000: 0, 500: 5, 100: 0}, {}, "look like pressures in hPa"),
        (OnPressures, {850: 0, 500: 5}, {}, "look like pressures in hPa"),
        (OnPressures, {1000: 0, 500: 5, 0: 0}, {}, "look like pressures in hPa"),
        (OnPressures, {100000: 0, 50000: 5}, {}, "look like pressures in Pa"),
    ],
)
def test_what_is_doubtful_is_told(base, given, axes, words):
    assert words in declared(given, base, **axes)[1]


def test_true_heights_and_pressures_raise_no_doubt():
    assert not declared({0: 0, 500: 5, 2000: 0}, OnPressures)[1]
    assert not declared({100: 0, 500: 5, 1000: 0})[1]
    assert not declared(lambda p: p / 100, OnPressures, levels="1000:700:100 hPa")[1]


@pytest.mark.parametrize(
    ("hooks", "words"),
    [
        ({"define_initial": lambda initial: initial.profile("qv", {0: 9, 3: 1}, "g/kg")}, "km"),
        (
            {"define_initial": lambda initial: initial.profile("ta", {1000: 300, 100: 200}, "K")},
            "hPa",
        ),
        ({"extrapolate": lambda scm: scm.levels("0:3:0.1")}, "look like km"),
        ({"extrapolate": lambda scm: scm.times(DATES, "h")}, "no effect on dates"),
        (
            {"define_forcing": lambda forcing: forcing.nudging("ua", timescale="1 h", above=3)},
            "in m",
        ),
        (
            {
                "define_forcing": lambda forcing: forcing.nudging(
                    "qv", None, "g/kg", timescale="1 h"
                )
            },
            "'g/kg' has no effect",
        ),
        (
            {
                "define_forcing": lambda forcing: forcing.nudging(
                    "ua", timescale="1 h", rate_units="1/h"
                )
            },
            "rate_units has no effect",
        ),
        (
            {"set_attributes": lambda attributes: attributes.location(45, 0, times=[0, 9])},
            "times has no effect",
        ),
    ],
)
def test_slips_in_the_other_methods_are_told(hooks, words):
    with pytest.warns(dephy.DephyWarning, match=words):
        built(Bare, **hooks)


def test_the_arguments_of_the_other_methods_count():
    assert built(extrapolate=lambda scm: scm.times(step=3, units="h")).driver.times[1] == 10800
    with pytest.raises(dephy.DephyError, match="Did you mean altitude"):
        built(set_attributes=lambda attributes: attributes.location(45, 0, altitud=300))
    with pytest.raises(dephy.DephyError, match="must take t alone"):
        forced(lambda forcing: forcing.roughness(lambda z: 0.1, times=[0, 43200]))
    with pytest.raises(dephy.DephyError, match="'cm/s' or 'm s-1'"):
        forced(lambda forcing: forcing.vertical_velocity(-0.5))
    assert forced(lambda f: f.nudging("ua", timescale="30 s")).driver.attrs["nudging_ua"] == 30


@pytest.mark.parametrize("base", [Plain, Bare])
def test_a_jump_and_a_step_reach_both_files(base, tmp_path):
    def define_initial(initial):
        initial.profile("qt", {6: 1.5, 0.84: Jump(9, 1.5), 0: 9}, "g/kg", level_units="km")

    def define_forcing(forcing):
        forcing.surface_fluxes(sensible={0: 10, 6.25: Jump(10, 90), 12: 90}, time_units="h")
        later = {0: -2, 1000: Jump(-2, 0)}
        forcing.advection("ta", {0: 0, 3: Jump(0, later), 12: later}, "K/day", time_units="h")

    made = built(base, define_initial=define_initial, define_forcing=define_forcing)
    for path in made.write(tmp_path)[:2]:
        fields = dephy.read(path).fields
        assert_allclose(fields["qt"].at(0, [400, 840, 840.2])[0], [9e-3, 9e-3, 1.5e-3])
        assert_allclose(fields["hfss"].at([22500, 22501]), [10, 90])
        cooling = 86400 * fields["tnta_adv"].at([10800, 10801], [1000, 1000.2])
        assert_allclose(cooling, [[0, 0], [-2, 0]], atol=1e-9)


def test_a_jump_on_pressures_goes_upward():
    def define_initial(initial):
        initial.profile("qv", {1000: 9, 900: Jump(9, 2), 200: 0}, "g/kg", level_units="hPa")

    qv = built(OnPressures, define_initial=define_initial).driver.fields["qv"]
    assert_allclose(qv.at(0, [90000, 89999])[0], [9e-3, 2e-3])


def test_grids_that_the_user_asks_for_stand():
    case = Plain.variant(
        "PLAIN/STEP", define_forcing=lambda forcing: forcing.roughness({60: Jump(1, 2)})
    )
    assert dephy.build(case, times="0:12:6 h").driver.times.tolist() == [0, 21600, 43200]


CASE_FILE = """
import dephy
from tables import *
{above}
class Mine(dephy.get_case("BOMEX")):
    name = "MINE"
    {inside}
    @dephy.hookimpl
    def define_initial(self, initial):
        initial.profile("qt", {table}, "g/kg")
class Other(dephy.get_case("BOMEX")):
    name = "OTHER"
"""
TWICE = "{0: 9, 840: 9, 840.0: 1.5, 3000: 1.5}"


@pytest.mark.parametrize(
    ("parts", "neighbour"),
    [
        ({"table": TWICE}, ""),
        ({"above": "zi = 840", "table": "{0: 9, zi: 9, zi: 1.5}"}, ""),
        ({"above": f"QT = {TWICE}", "table": "QT"}, ""),
        ({"above": f"def qt(): return {TWICE}", "table": "qt()"}, ""),
        ({"inside": f"qt = {TWICE}", "table": "self.qt"}, ""),
        ({"table": "QT"}, f"QT = {TWICE}"),
    ],
)
def test_a_repeated_key_is_refused(parts, neighbour, tmp_path):
    module = f"tables_{abs(hash(str(parts)))}"
    (tmp_path / f"{module}.py").write_text(neighbour)
    source = CASE_FILE.replace("tables", module).format(**{"above": "", "inside": "", **parts})
    (tmp_path / "mine.py").write_text(source)
    message = refused("build", f"{tmp_path}/mine.py:MINE", "-o", tmp_path)
    assert "is in this table twice" in message and "dephy.Jump" in message and ", line " in message


def test_a_repeated_key_is_found_in_a_module_that_a_second_helper_imports(tmp_path):
    (tmp_path / "far_tables.py").write_text(f"QT = {TWICE}")
    helpers = "def qt(): return load()\ndef load():\n    from far_tables import QT\n    return QT"
    source = CASE_FILE.format(above=helpers, inside="", table="qt()")
    (tmp_path / "mine.py").write_text(source.replace("from tables import *", ""))
    message = refused("build", f"{tmp_path}/mine.py:MINE", "-o", tmp_path)
    assert "far_tables.py, line 1" in message and "is in this table twice" in message


def test_a_repeated_key_in_another_case_stops_only_that(tmp_path):
    source = CASE_FILE.format(above="pens = {'a': 1, 'a': 2}", inside="", table=TWICE)
    (tmp_path / "mine.py").write_text(source.replace("from tables import *", ""))
    assert cli("info", f"{tmp_path}/mine.py:OTHER").status == 0


def theta_change(change):
    driver = built(define_initial=lambda initial: change(initial)).driver
    return values(driver, "theta") - (300 + driver.levels / 200), driver.levels


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda i: i.shift("theta", 1, "K", below="0.5 km"), lambda z: z <= 500),
        (lambda i: i.shift("theta", "1 degC", above=500, below=900), lambda z: abs(z - 700) <= 200),
        (lambda i: i.shift("theta", {0: 1, 1000: 0}, "K"), lambda z: np.maximum(1 - z / 1000, 0)),
        (
            lambda i: i.shift("theta", lambda z: z / 6e3, "K", levels=[0, 6e3], above="3 km"),
            lambda z: np.where(z >= 3000, z / 6000, 0),
        ),
        (
            lambda i: i.scale("theta", 1.001, above=3000),
            lambda z: np.where(z >= 3000, 0.3 + z / 2e5, 0),
        ),
        (lambda i: i.profile("theta", i["theta"] + 0.1), lambda z: 0.1),
        (
            lambda i: i.profile("theta", np.float64(2) * i["theta"] - i["theta"] - "1 K"),
            lambda z: -1,
        ),
    ],
)
def test_a_profile_is_changed_where_asked(change, expected):
    found, z = theta_change(change)
    assert_allclose(found, expected(z), atol=1e-9)


@settings(max_examples=15)
@given(st.floats(0, 5000), st.floats(1, 3000), st.floats(-3, 3))
def test_a_forcing_is_shifted_in_its_layer_alone(bottom, depth, change):
    forcing = dephy.Forcing()
    forcing.geostrophic_wind({0: 1, 2000: 5}, 2)
    z = np.array([bottom - 0.2, bottom, bottom + depth / 2, bottom + depth, bottom + depth + 0.2])
    for name, before in (("ug", np.interp(z, [0, 2000], [1, 5])), ("vg", 2)):
        forcing.shift(name, change, above=bottom, below=bottom + depth)
        expected = before + change * np.array([0, 1, 1, 1, 0])
        assert_allclose(forcing[name].at(0, z)[0][z >= 0], expected[z >= 0], atol=1e-6)


def test_a_forcing_is_scaled_by_a_profile_or_in_time():
    def define_forcing(forcing):
        forcing.scale("wa", {0: 1, 6000: 4})
        forcing.scale("z0", {0: 1, 12: 3}, time_units="h")

    driver = built(Forced, define_forcing=define_forcing).driver
    z = driver.levels
    expected = np.interp(z, [0, 1500, 6000], [0, -0.007, 0]) * (1 + z / 2000)
    assert_allclose(values(driver, "wa")[0], expected, atol=2e-5)
    assert_allclose(values(driver, "z0"), 0.1 * (1 + np.arange(13) / 6))


def test_a_layer_on_pressures():
    made = built(
        OnPressures, define_initial=lambda initial: initial.scale("qv", 0.5, above="500 hPa")
    )
    assert_allclose(
        made.driver.fields["qv"].at(0, [75000, 50000, 35000])[0], [5.5e-3, 5e-4, 2.5e-4]
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda i: i.shift("theta", 1, "K", below="850 hPa"), "theta is on heights"),
        (lambda i: i.shift("theta", 1, "K", above=900, below=500), "the layer is empty"),
        (lambda i: i.shift("ps", 1, "hPa", below=500), "a series, not a profile"),
        (lambda i: i.shift("theta", 1 * units.m, "K"), "give only one unit"),
        (lambda i: i.profile("qv", i["qv"] + 0.01), "give the unit of what is added: '0.01 g/kg'"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(change, words):
    with pytest.raises(dephy.DephyError, match=words):
        theta_change(change)


def test_a_change_above_the_sounding_is_told():
    with pytest.warns(dephy.DephyWarning, match="it ends at 6000 m"):
        theta_change(lambda initial: initial.shift("theta", 1, "K", above="7 km"))


def test_identical_members_are_told(tmp_path):
    def member(x):
        return Forced.variant(f"PLAIN/W{x}", define_forcing=lambda forcing: forcing.scale("wa", x))

    coarse = Forced.variant("PLAIN/COARSE", extrapolate=lambda scm: scm.levels("0:6000:200"))
    outcomes = dephy.build_many([Forced, member(1), member(2), coarse], tmp_path, jobs=1)
    assert [len(each.warnings) for each in outcomes] == [0, 1, 0, 0]
    assert outcomes[1].warnings[0].startswith("PLAIN/W1 is identical to PLAIN/FORCED")


@pytest.mark.parametrize(
    ("name", "metres"), [("z_cm", 0.01), ("Height (feet)", 0.3048), ("height_km_agl", 1000)]
)
def test_the_unit_in_the_name_of_an_index_counts(name, metres):
    wind, told = declared(pd.Series(WIND[0], pd.Index(Z / metres, name=name)))
    assert_allclose(wind, IN_HEIGHT)
    assert not told


def test_a_square_array_goes_by_the_names_of_a_model_or_is_doubted():
    wind, told = declared(array(("nt", "nz")).T, **AXES)
    assert_allclose(wind, WIND)
    assert not told
    with pytest.warns(dephy.DephyWarning, match="a and b are taken as time and level"):
        declared(array(("a", "b")), **AXES)


def test_standard_pressures_without_a_unit_are_doubted_in_a_case_on_heights():
    reanalysis = xr.DataArray([1.0, 2, 3, 4], {"level": [1000, 850, 700, 500]})
    with pytest.warns(dephy.DephyWarning, match="look like pressures in hPa"):
        declared(reanalysis)
    assert not declared(lambda z: z / 100, levels="50:1000:50")[1]


def test_the_layer_of_a_shift_is_in_level_units():
    made = built(
        define_initial=lambda initial: initial.shift("theta", 1, "K", below=1.5, level_units="km")
    )
    assert_allclose(made.definition.fields["theta"].at(0, [1000, 2000]), [[306, 310]])
    assert not made.warnings
    with pytest.warns(dephy.DephyWarning, match="heights of its change end at 2 m"):
        built(define_initial=lambda initial: initial.shift("theta", {0: 1, 2: 0}, "K"))


@pytest.mark.parametrize(
    ("given", "axes", "words"),
    [
        (WIND[0], {"levels": pd.Series(Z / 1000, name="z_km") * 1000}, "z_km, are taken in m"),
        ({0: 0, 3: 3}, {"level_units": "km", "time_units": "h"}, "keys are taken as levels"),
    ],
)
def test_levels_that_may_well_be_right_are_kept_and_doubted(given, axes, words):
    with pytest.warns(dephy.DephyWarning, match=words):
        wind, _ = declared(given, **axes)
    assert_allclose(wind, IN_HEIGHT)
