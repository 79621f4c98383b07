"""The forms of the initial state that a hook can ask for, without declaring them."""

import metpy.calc
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from metpy.units import units

import dephy
from dephy.physics import CP, RD, G
from made_up import built, values


def made(theta=300, humidity=("qv", 0), **axes):
    initial = dephy.Initial()
    initial.surface_pressure(1000, "hPa")
    initial.profile("thetal", theta, "K", **axes)
    initial.profile(*humidity, "g/kg")
    initial.wind(5, 0)
    return initial


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.sets(st.integers(0, 9000), min_size=2, max_size=5), st.floats(0, 0.01))
def test_the_pressure_is_analytic_however_few_the_levels(heights, lapse):
    z = np.array(sorted(heights), dtype=float)
    air = made({0: 300, 9000: 300 + 9000 * lapse}).column(z)
    integral = np.log1p(lapse * z / 300) / lapse if lapse > 1e-9 else z / 300  # of dz / theta
    exner = 1 - G / CP * integral
    assert air["zh"].tolist() == z.tolist()
    assert air["pa"] == pytest.approx(1e5 * exner ** (CP / RD), rel=1e-6)
    assert air["ta"] == pytest.approx((300 + lapse * z) * exner, rel=1e-6)


def test_pressures_may_come_top_first():
    air = made().column([800, 900, 1000], "hPa")
    assert air["pa"].tolist() == [100_000, 90_000, 80_000]
    assert air["zh"] == pytest.approx(CP * 300 / G * (1 - (air["pa"] / 1e5) ** (RD / CP)), abs=0.01)


def test_the_cloud_and_the_density_are_those_of_metpy():
    initial = made(289, ("qt", 9))
    air = initial.column("0:900:5", saturation_adjustment=True)
    pa, ta, cloudy = air["pa"] * units.Pa, air["ta"] * units.K, air["ql"] > 0
    dew_point = metpy.calc.dewpoint_from_specific_humidity(pa[0], 9 * units("g/kg"))
    base = metpy.calc.lcl(pa[0], ta[0], dew_point)[0].m_as("Pa")
    assert air["pa"][cloudy][0] == pytest.approx(base, abs=150)  # a level is 57 Pa thick
    saturated = metpy.calc.saturation_mixing_ratio(pa, ta).m_as("1")
    assert air["rv"][cloudy] == pytest.approx(saturated[cloudy], rel=2e-3)
    gas = metpy.calc.density(pa, ta, air["rv"] * units("1")).m_as("kg/m^3")
    assert air["rho"] == pytest.approx(gas / (1 - air["ql"]), rel=1e-4)
    assert not initial.column("0:900:5")["ql"].any()


def test_it_is_the_state_of_the_scm_file_and_declares_nothing():
    seen = {}
    case = built(define_forcing=lambda initial: seen.update(initial.column("0:6000:100")))
    for name in ("pa", "ta", "thetal", "rv", "hur"):
        assert seen[name] == pytest.approx(values(case.driver, name), rel=1e-5)
    assert case.definition.fields.keys() == built().definition.fields.keys()
    assert not case.warnings


def test_levels_above_the_profiles_are_warned_of():
    case = built(define_forcing=lambda initial: initial.column([0, 8000]))
    assert "up to 8000 m, but theta ends at 6000 m" in case.warnings[0]


def test_mistakes_name_their_remedy():
    with pytest.raises(dephy.DephyError, match=r"initial.column\(levels\)\['ql'\]"):
        made()["ql"]
    with pytest.raises(dephy.DephyError, match="the surface pressure is missing"):
        dephy.Initial().column([0, 100])
    with pytest.raises(dephy.DephyError, match="under the ground"):
        made().column([1020, 900], "hPa")
