"""From DEF to SCM, against analytic answers."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dephy
from dephy.physics import CP, KAPPA, LV, RD, G, exner, saturation_mixing_ratio
from made_up import Forced, Plain, built, forced, values

TEMPERATURES, HUMIDITIES = ("ta", "theta", "thetal"), ("qv", "qt", "rv", "rt", "hur")
STATE = ("zh", "pa", *TEMPERATURES, *HUMIDITIES, "ql", "rl")


@pytest.fixture(scope="module")
def cloudy():
    cloud = {0: 0, 900: 0, 1200: 0.5, 1300: 0}
    return built(define_initial=lambda initial: initial.profile("ql", cloud, "g/kg")).driver


def test_forms_of_a_cloudy_state(cloudy):
    v = {name: values(cloudy, name) for name in STATE}
    np.testing.assert_allclose(v["ta"], v["theta"] * (v["pa"] / 1e5) ** (2 / 7))
    np.testing.assert_allclose(v["thetal"], v["theta"] * (1 - LV * v["ql"] / (CP * v["ta"])))
    np.testing.assert_allclose(v["qt"], v["qv"] + v["ql"])
    for x in "vlt":
        np.testing.assert_allclose(v[f"r{x}"], v[f"q{x}"] / (1 - v["qt"]))


@pytest.mark.parametrize("axis", ["zh", "pa"])
@pytest.mark.parametrize(("heat", "water"), list(itertools.product(TEMPERATURES, HUMIDITIES)))
def test_any_pair_on_either_axis_gives_the_same_state(cloudy, heat, water, axis):
    levels = {"levels": values(cloudy, axis), "level_units": dephy.VARIABLES[axis].units}

    def define_initial(initial):
        for name in (heat, water, "rl" if water[0] == "r" else "ql"):
            initial.profile(name, values(cloudy, name), dephy.VARIABLES[name].units, **levels)

    driver = built(
        define_initial=define_initial, extrapolate=lambda scm: scm.levels_of(heat)
    ).driver
    for name in STATE:
        np.testing.assert_allclose(
            values(driver, name), values(cloudy, name), 2e-5, 1e-12, err_msg=name
        )


def test_a_dry_adiabatic_column_above_the_ground():
    def define_initial(initial):
        initial.profile("theta", 300, "K")
        initial.profile("qv", 0)

    made = built(define_initial=define_initial, extrapolate=lambda scm: scm.levels("50:5050:500"))
    expected = 1e5 * (1 - G * made.driver.levels / CP / 300) ** (1 / KAPPA)
    np.testing.assert_allclose(values(made.driver, "pa"), expected)


def test_every_form_of_the_forcings():
    def define_forcing(forcing):
        forcing.advection("ta", -2, "K/day")
        forcing.radiative_tendency("thetal", -1, "K/day")
        forcing.advection("rt", 3, "g/kg/day")
        forcing.kinematic_flux("rv", 0.05, "g/kg m/s")
        forcing.nudging("theta", timescale="1 h", above="2 km")
        forcing.nudging("qv", rate={0: 0, 6000: 1e-4})
        forcing.surface_temperature(301, "K", potential=True)

    def define_initial(initial):
        initial.surface_pressure(980, "hPa")

    driver = built(define_forcing=define_forcing, define_initial=define_initial).driver
    v = {name: driver.fields[name].values[-1] for name in driver}
    pi, r = (v["pa"] / 1e5) ** (2 / 7), v["qv"] / (1 - v["qv"])
    for name, expected in {
        "tntheta_adv": -2 / 86400 / pi,
        "tnthetal_adv": -2 / 86400 / pi,
        "tnta_rad": -pi / 86400,
        "tnqv_adv": 3e-3 / 86400 / (1 + r) ** 2,
        "wpqtp_s": 5e-5 / (1 + r[0]) ** 2,
        "ta_nud": v["ta"],
        "rt_nud": r,
        "nudging_constant_rv": driver.levels / 6e7,
        "ts_forc": 301 * 0.98 ** (2 / 7),
    }.items():
        np.testing.assert_allclose(v[name], expected, err_msg=name)
    flags = driver.attrs
    assert [flags[f"adv_{name}"] for name in (*TEMPERATURES, *HUMIDITIES[:4])] == [1] * 7
    assert (flags["nudging_ta"], flags["nudging_rt"], flags["zh_nudging_ta"]) == (3600, -1, 2000)
    assert flags["pa_nudging_thetal"] == pytest.approx(v["pa"][20])
    assert flags["surface_forcing_temp"] == "ts"


def test_the_nearest_end_is_held_in_time_and_height():
    table = {3: {1000: 1, 2000: 2}, 6: {1000: 4, 2000: 5}}
    made = forced(lambda forcing: forcing.geostrophic_wind(table, table, time_units="h"))
    np.testing.assert_allclose(values(made.driver, "ug")[[0, -1]][:, [0, -1]], [[1, 2], [4, 5]])
    assert "ug, vg: first value held before 3 h" in made.readme
    assert "lowest value held below 1000 m" in made.readme


@pytest.mark.parametrize(
    ("extend", "top", "words"),
    [
        (lambda s: s.extend("theta", {8000: 350}, "K"), 350, "350 K at 8000 m"),
        (lambda s: s.hold("theta", to="8 km"), 330, "its end value held"),
        (lambda s: s.follow_gradient("theta", to=8000), 340, "its own gradient"),
        (lambda s: s.follow_gradient("theta", to=8000, gradient="2 K/km"), 334, "2 K/km"),
        (
            lambda s: s.extend(
                "theta", {0: 290, 6100: 360, 8000: 345}, "K", above=7000, source="ERA5"
            ),
            345,
            "(ERA5)",
        ),
    ],
)
def test_extensions_change_the_scm_file_alone(extend, top, words):
    made = built(extrapolate=lambda scm: (scm.levels("0:8000:1000"), extend(scm)))
    np.testing.assert_allclose(values(made.driver, "theta")[-3:], [330, (330 + top) / 2, top])
    assert made.definition.fields["theta"].levels.max() == 6000
    assert words in made.readme


def test_held_air_does_not_cool_without_end():
    made = built(extrapolate=lambda scm: (scm.levels("0:50000:100"), scm.extend("qv", {8000: 0})))
    assert values(made.driver, "ta").min() == pytest.approx(100, abs=1)
    assert any("isothermal" in text for text in made.warnings)


def test_default_grids_hold_every_level_and_time_of_the_case():
    def define_forcing(forcing):
        forcing.vertical_velocity({0: 0, 825.5: -1, 3000: 0}, "cm/s")
        forcing.surface_fluxes(sensible={0: 0, 1200: 50, 43200: 50})

    driver = built(replaces="extrapolate", define_forcing=define_forcing).driver
    assert 825.5 in driver.levels and (driver.levels[0], driver.levels[-1]) == (0, 6000)
    np.testing.assert_array_equal(driver.times, np.arange(0, 43201, 600))


def test_saturation_adjustment_is_an_option():
    def define_initial(initial):
        initial.profile("thetal", {0: 288, 800: 288, 900: 298, 6000: 330}, "K")
        initial.profile("qt", {0: 9.5, 800: 9.5, 900: 2, 6000: 0.2}, "g/kg")

    clear = built(define_initial=define_initial).driver
    wet = built(
        define_initial=define_initial, extrapolate=lambda scm: scm.saturation_adjustment()
    ).driver
    assert not values(clear, "ql").any() and values(clear, "hur").max() > 110
    cloud = values(wet, "ql") > 0
    saturation = saturation_mixing_ratio(values(wet, "pa"), values(wet, "ta"))
    assert cloud.sum() >= 3
    np.testing.assert_allclose(values(wet, "rv")[cloud], saturation[cloud])
    for name in ("thetal", "qt"):
        np.testing.assert_allclose(values(wet, name), values(clear, name))


def test_levels_that_move_in_time(tmp_path):
    axes = {"levels": [[0, 1000, 2000], [0, 2000, 4000]], "times": [0, 43200]}
    made = forced(lambda forcing: forcing.vertical_velocity([[0, -1, 0]] * 2, "cm/s", **axes))
    again = dephy.convert(made.write(tmp_path)[0], like=made.driver).driver
    for driver in (made.driver, again):
        lowest = driver.levels[values(driver, "wa").argmin(axis=1)]
        assert lowest[[0, 6, 12]].tolist() == [1000, 1500, 2000]


def test_a_column_that_crosses_the_date_line():
    def set_attributes(attributes):
        attributes.location(lat=[10, 22], lon=[177, -177], times=[0, 43200])

    driver = built(set_attributes=set_attributes).driver
    assert values(driver, "lon")[[0, 4, 8, 12]].tolist() == [177, 179, -179, -177]
    np.testing.assert_allclose(values(driver, "lat"), np.arange(10, 23))


def test_a_pressure_grid_of_an_isothermal_column():
    def define_initial(initial):
        initial.profile("ta", 260, "K")
        initial.profile("qv", 0)

    driver = built(
        define_initial=define_initial, extrapolate=lambda scm: scm.levels("1000:500:50 hPa")
    ).driver
    np.testing.assert_allclose(values(driver, "zh"), RD * 260 / G * np.log(1e5 / driver.levels))
    np.testing.assert_allclose(values(driver, "theta"), 260 / exner(driver.levels))


@given(st.floats(285, 310), st.floats(0, 8), st.sampled_from(TEMPERATURES), st.floats(-5, 5))
def test_converting_an_scm_driver_again_changes_nothing(surface, q, form, tendency):
    def define_initial(initial):
        initial.profile("theta", {0: surface, 6000: surface + 30}, "K")
        initial.profile("rv", {0: q, 6000: 0}, "g/kg")

    first = built(
        define_initial=define_initial,
        define_forcing=lambda forcing: forcing.advection(form, tendency, "K/day"),
    ).driver
    assert dephy.diff(first, dephy.convert(first).driver, tolerance=1e-12).same


def test_times_that_end_early_move_the_end_date():
    with pytest.warns(dephy.DephyWarning, match="end_date is 2020-06-21 12:00:00"):
        driver = dephy.build(Forced, times="0:6:2 h").driver
    assert driver.times.tolist() == [0, 7200, 14400, 21600] and driver.metadata.duration == 21600


def test_python_gets_datasets():
    made = dephy.build(Plain)
    assert made.driver.dataset["ta"].dims == ("t0", "lev")
    assert made.definition["theta"].dims == ("t0", "lev_theta")
    assert dephy.diff(dephy.convert(made.definition.dataset, like=made.driver), made).same


def test_a_forcing_is_extended_in_time():
    made = built(
        define_forcing=lambda forcing: forcing.surface_fluxes(latent={0: 10, 21600: 70}),
        extrapolate=lambda scm: scm.extend_in_time("hfls", {0: 99, 12: 10}, time_units="h"),
    )
    np.testing.assert_allclose(values(made.driver, "hfls"), 70 - 10 * np.abs(np.arange(13) - 6))
    assert "records added at 12 h" in made.readme


def test_default_pressure_levels_resolve_a_forcing_on_heights():
    def define_initial(initial):
        initial.profile("ta", {1000: 298, 850: 289, 500: 265}, "K", level_units="hPa")

    driver = built(
        replaces="extrapolate",
        define_initial=define_initial,
        define_forcing=lambda forcing: forcing.advection("ta", {0: -1, 2000: 0}, "K/day"),
    ).driver
    z = np.arange(0, 4000, 100)
    seen = np.interp(z, values(driver, "zh"), values(driver, "tnta_adv")[0]) * 86400
    np.testing.assert_allclose(seen, np.minimum(z / 2000 - 1, 0), atol=0.005)
