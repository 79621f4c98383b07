"""The right value of each correction, and that the rest of a corrected variable is as published.

The corrections of `time`, `case` and the unit of `hur` are tested on every case in test_library.
"""

from datetime import datetime, timedelta

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dephy
from cases.comparing import TOLERANCE, as_written, read_published
from support import published

pytestmark = pytest.mark.usefixtures("archive")

SODANKYLA = "ARPEGE/SODANKYLA_2018031512"
TENDENCIES = [f"tn{x}_adv" for x in ("ta", "theta", "thetal", "qv", "qt", "rv", "rt")]


def built(name, **grids):
    made = dephy.build(name, **grids)
    return as_written(made.definition), as_written(made.driver)


def theirs(name, kind):
    return read_published(published(name, kind))


def source(path, *names):
    with netCDF4.Dataset(path) as file:
        return [np.asarray(file[name][:], float) for name in names]


def assert_same(ours, expected):
    assert_allclose(ours, expected, rtol=0, atol=TOLERANCE * np.abs(expected).max())


def test_amma_thetal_is_theta():
    assert_same(built("AMMA")[1]["thetal"].values, theirs("AMMA/REF", "SCM")["theta"].values)


def test_e3sm_heights_rise_from_the_ground():
    scm, upside_down = built("ARMCU/E3SM")[1], theirs("ARMCU/E3SM", "SCM")["zh"].values[0]
    for name in ("zh", "zh_forc"):
        assert_same(scm[name].values[-1], upside_down - upside_down[0])
    assert scm["zh"].values[0, 1:3] == pytest.approx([50, 350], abs=5)  # the levels of ARMCU/REF


@pytest.mark.parametrize("suffix", ["", "_NONUD", "_NOFORC", "_NOFORC_NORAD"])
def test_arpege_heights_and_flux_times(suffix):
    (definition, scm), old = built(SODANKYLA + suffix), theirs(SODANKYLA + suffix, "DEF")
    for name in {"zh", "zh_forc"} & old.variables.keys():
        assert_allclose(definition[name].values, old[name].values - 198.58595, atol=0.01)
    assert scm["zh"].values[0, 0] == pytest.approx(9.23, abs=0.01)
    for name in {"hfss", "hfls", "z0", "alb", "emis"} & old.variables.keys():
        means = old[name].values[:, 0]
        assert_array_equal(definition[name].times, old[name].times + 1800)
        assert_same(definition[name].values[:, 0], means)
        assert_same(scm[name].values[:, 0], [means[0], *(means[1:] + means[:-1]) / 2, means[-1]])


def test_arpege_cloud_is_in_every_form():
    scm, old = built(SODANKYLA)[1], theirs(SODANKYLA, "SCM")
    qv, ql, qi, ta, theta = (old[name].values for name in ("qv", "ql", "qi", "ta", "theta"))
    assert ql.max() > 0 and qi.max() > 0
    assert_same(scm["rl"].values, ql / (1 - qv - ql - qi))
    assert_same(scm["ri"].values, qi / (1 - qv - ql - qi))
    cooling = theta / ta * (2.5008e6 * ql + 2.8345e6 * qi) / 1004.709
    assert_allclose(scm["theta"].values - scm["thetal"].values, cooling, rtol=1e-4, atol=1e-9)


@pytest.mark.parametrize(("name", "ground"), [(SODANKYLA, 198.58595), ("DYNAMO/NSA3a_D1", 0)])
def test_scm_levels_move_as_in_the_def_file(name, ground):
    scm, old = built(name)[1], theirs(name, "DEF")
    assert np.ptp(old["pa_forc"].values[:, 0]) > 100
    assert_same(scm["pa_forc"].values, old["pa_forc"].values)
    # DYNAMO's heights cross near 1 hPa, where they are raised.
    away = np.abs(old["pa"].values[0] - 100) > 10
    assert_same(scm["zh_forc"].values[:, away], old["zh_forc"].values[:, away] - ground)


def test_bllast_advection_has_heights_for_rows(archive):
    (definition, scm), old = built("BLLAST/REF"), theirs("BLLAST/REF", "DEF")
    for name, file, unit in (("tntheta_adv", "Theta", 1), ("tnrv_adv", "qv", 1e-3)):
        table = np.loadtxt(archive / f"BLLAST/REF/advection_profiles_{file}.txt", skiprows=8)
        assert_same(definition[name].values, table.T * unit / 86400)
        assert_same(definition[name].values, old[name].values.reshape(20, 14).T)
        assert_same(scm[name].values[::2, 0], table[0] * unit / 86400)  # at the ground
        assert_same(scm[name].values[::2, 60], table[4] * unit / 86400)  # at 600 m
        assert not scm[name].values[:, scm[name].levels >= 3000].any()
    # The source's second row starts with this: 225 m, at 05 UTC.
    assert definition["tntheta_adv"].values[0, 1] * 86400 == pytest.approx(2.067630)


def test_cass_humidity_is_in_kg_per_kg():
    from metpy import calc
    from metpy.units import units

    (definition, scm), old = built("CASS"), theirs("CASS/REF", "SCM")
    assert_same(definition["rv"].values, theirs("CASS/REF", "DEF")["rv"].values / 1000)
    rv = old["rv"].values / 1000
    for name in ("rv", "rt"):
        assert_same(scm[name].values, rv)
    for name in ("qv", "qt"):
        assert_same(scm[name].values, rv / (1 + rv))
        assert_same(scm[f"tn{name}_adv"].values[:15], old["tnrv_adv"].values / (1 + rv) ** 2)
    pa, ta = scm["pa"].values[0] * units.Pa, scm["ta"].values[0] * units.K
    depth = calc.thickness_hydrostatic(pa, ta, rv[0] * units("kg/kg"))
    assert depth.m_as("m") == pytest.approx(6000, abs=1)
    assert_allclose(calc.potential_temperature(pa, ta).m, old["theta"].values[0], atol=0.01)


def test_ihop_forcings_under_the_lowest_level():
    scm, old = built("IHOP")[1], theirs("IHOP/REF", "SCM")
    given = theirs("IHOP/REF", "DEF")
    for name in ("ug", "vg", *TENDENCIES):
        assert_same(scm[name].values[:, 2:], old[name].values[:, 2:])
    for name in ("ug", "vg", "tntheta_adv", "tnrv_adv"):
        assert_same(scm[name].values[:13:6, :2], given[name].values[:, [0, 0]])
    assert scm["ug"].values[0, 0] == -0.5


def test_dice_advection_at_the_ground():
    scm, old = built("DICE")[1], theirs("DICE/REF", "DEF")
    for name in ("tnta_adv", "tnqv_adv", "tnua_adv", "tnva_adv"):
        lowest = np.interp(scm[name].times, old[name].times, old[name].values[:, 0])
        assert_same(scm[name].values[:, 0], lowest)


@pytest.mark.parametrize("name", ["DYNAMO/NSA3A_MJO1", "DYNAMO/NSA3Aflux_MJO1"])
def test_dynamo_reads_era_interim_at_its_own_dates(name, archive):
    (definition, scm), old, old_scm = built(name), theirs(name, "DEF"), theirs(name, "SCM")
    with netCDF4.Dataset(archive / "DYNAMO/dynamo_nsa3_ERAI_6hourly.nc") as era:
        first = netCDF4.date2index(datetime(2011, 10, 15), era["time"])
        right = {k: era[k][first : first + 85, 7::-1] for k in ("ta", "hus", "ua", "va", "wap")}
        right["zg"] = era["zg"][first : first + 85, 7::-1] / 9.80665
    from_era = np.zeros(87, bool)
    from_era[40:48] = True
    names = {"ta": "ta", "hus": "qv", "ua": "ua", "va": "va", "zg": "zh"}
    for theirs_name, ours in names.items():
        forcing = "zh_forc" if ours == "zh" else f"{ours}_nud"
        assert_same(definition[ours].values[0, from_era], right[theirs_name][0])
        assert_same(definition[forcing].values[::2, from_era], right[theirs_name])
    assert_same(definition["wap"].values[::2, from_era], right["wap"])
    for each in dephy.get_case(name).corrections[0].variables:
        if each in old.variables:
            assert_same(definition[each].values[:, ~from_era], old[each].values[:, ~from_era])
        if each != "zh_forc":
            assert_same(scm[each].values[:, ~from_era], old_scm[each].values[:, ~from_era])


def test_the_whole_of_dynamo_holds_its_published_parts():
    whole = built("DYNAMO/NSA3a")[0]
    assert whole.attrs["end_date"] == "2011-12-31 21:00:00"
    day, event = theirs("DYNAMO/NSA3a_D1", "DEF"), theirs("DYNAMO/NSA3A_MJO1", "DEF")
    for name in ("ta", "qv", "ta_nud", "wap", "tnqv_adv", "ts_forc", "pa_forc"):
        assert_same(whole[name].values[:9], day[name].values)
    for name in ("tnta_adv", "ts_forc", "ps_forc"):
        assert_same(whole[name].values[112:281], event[name].values)


@pytest.mark.parametrize(("leg", "first"), [(4, 6), (5, 5)])
def test_magic_first_wind_is_blended_with_the_start_of_the_leg(leg, first, archive):
    name = f"MAGIC/LEG0{leg}A"
    (definition, scm), old = built(name, times="0, 1800"), theirs(name, "DEF")
    weight, z = np.array([0, 0, 0.2, 0.4, 0.6, 0.8]), old["ua"].levels[:6]
    for x in "uv":
        (model,) = source(archive / f"MAGIC/aux/{leg}A/{leg}A_lsf.nc", x)
        (sonde,) = source(archive / f"MAGIC/aux/{leg}A/{leg}A_snd.nc", x)
        at_start = np.interp(z, old["ug"].levels, model[first, ::-1])
        right = old[f"{x}a_nud"].values.copy()
        right[0, :6] = weight * np.append(0, sonde[0, :5]) + (1 - weight) * at_start
        assert_same(definition[f"{x}a_nud"].values, right)
        assert_same(definition[f"{x}a"].values, right[:1])
        assert scm[f"{x}a"].values[0, 0] == pytest.approx(model[first, -1])


def test_magic_thetal_is_theta():
    scm, old = built("MAGIC/LEG06A", times="0, 1800")[1], theirs("MAGIC/LEG06A", "DEF")
    assert_same(scm["thetal"].values, old["theta"].at([0], scm["thetal"].levels))


def test_magic_leg_7_has_its_own_dates():
    ours, old = built("MAGIC/LEG07A", times="0, 1800")[0], theirs("MAGIC/LEG07A", "DEF")
    for name in ("start_date", "end_date"):
        right = datetime.fromisoformat(old.attrs[name]) + timedelta(days=14)
        assert ours.attrs[name] == str(right)


@pytest.mark.parametrize("leg", [11, 12, 13, 14, 16, 17])
def test_magic_takes_the_nearest_end_in_height_and_time(leg):
    name = f"MAGIC/LEG{leg}A"
    scm, old = built(name, times="0, 1800")[1], theirs(name, "DEF")
    for each in ("ug", "vg", "wa", "tnta_adv", "tnrv_adv"):
        lowest = np.interp(0, old[each].times, old[each].values[:, 0])
        assert scm[each].values[0, 0] == pytest.approx(lowest, rel=1e-5)
    for each in ("ts_forc", "ps_forc", "ta_nud", "qv_nud", "ua_nud", "va_nud"):
        assert old[each].times[0] >= 0
        assert scm[each].values[0, 0] == pytest.approx(old[each].values[0, 0], rel=1e-6)


@pytest.mark.parametrize("name", ["MOSAI/MAIZE", "MOSAI/MAIZE_H0"])
def test_mosai_levels_are_the_published_ones_in_order(name):
    ours, old = built(name)[0]["ta"], theirs(name, "DEF")["ta"]
    assert ours.ordered and not old.ordered
    assert_allclose(ours.levels[np.abs(old.levels[:, None] - ours.levels).argmin(1)], old.levels)


@pytest.mark.parametrize("name", ["MPACE/REF", "MPACE/E3SM"])
def test_mpace_rt_holds_the_cloud(name, archive):
    q, liquid = source(archive / "MPACE/REF/MPACE_forcing_dephy.nc", "q", "CLDLIQ")
    assert liquid.max() > 4e-4
    assert_same(built(name)[1]["rt"].values[0], (q + liquid)[0, :0:-1, 0, 0])
