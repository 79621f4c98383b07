"""The published SCM recipes of subcases whose published SCM file is not at hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dephy
from cases.comparing import as_written, differences, read_published
from support import published


def scm_of(name, **grids):
    return as_written(dephy.build(name, **grids).driver)


def at(variable, height):
    return variable.values[0, list(variable.levels).index(height)]


@pytest.mark.parametrize(
    ("name", "sibling", "apart"),
    [
        ("ARMCU/MESONH-withTKE", "ARMCU/MESONH", {"tke", "hur"}),
        (
            "ARMCU/MNHRADFRCSURF",
            "ARMCU/MNHRAD",
            {"hfss", "hfls", "ts_forc", "surface_radiation_temp"},
        ),
        ("BOMEX/MESONH", "BOMEX/REF", {"tke"}),
        ("MPACE/E3SM", "MPACE/REF", {"ts", "rt"}),
    ],
)
def test_a_variant_differs_from_its_published_sibling_only_where_it_should(name, sibling, apart):
    theirs = read_published(published(sibling, "SCM"))
    assert set(differences(scm_of(name), theirs, "SCM")) == {"case", *apart}


def test_bllast_moist_is_the_published_noadv_with_its_surface_layer():
    theirs = read_published(published("BLLAST/NOADV", "SCM"))
    ours = scm_of("BLLAST/NOADV_MOIST")
    z = ours["theta"].levels
    excess = ours["theta"].values[0] - theirs["theta"].values[0]
    assert_allclose(excess[z > 160], 0, atol=1e-3)
    assert_allclose(excess[z < 140], 2 * (1 - np.maximum(z[z < 140], 12) / 150), atol=1e-3)


@pytest.mark.parametrize(
    ("name", "calm", "share"),
    [("REF006", 9000, 0.8), ("SHORT006", 12000, 1), ("REF045", 9000, 0.8)],
)
def test_botany_above_its_sounding(name, calm, share):
    made = dephy.build(f"BOTANY/{name}")
    scm, given, top = as_written(made.driver), as_written(made.definition), 6979.98
    lapse = {"006": 4.5e-3, "045": 5.5e-3}[name[-3:]]
    for each in ("thetal", "thetal_nud"):
        expected = given[each].values[0, -1] + share * lapse * (24000 - top)
        assert at(scm[each], 24000) == pytest.approx(expected)
    for each in ("ua", "qt", "wa", "ua_nud", "qt_nud"):
        expected = given[each].values[0, -1] * (calm - 8000) / (calm - top)
        assert at(scm[each], 8000) == pytest.approx(expected)
        assert at(scm[each], calm) == at(scm[each], 24000) == 0
    for each in ("ug", "nudging_coefficient_qt"):
        assert at(scm[each], 24000) == given[each].values[0, -1]


@pytest.mark.parametrize("setup", ["RADFRC", "SFCFRC", "ALLFRC"])
def test_botany_s_forced_set_ups_start_from_the_published_column(setup):
    theirs = read_published(published("BOTANY/SHORT006", "SCM"))
    differing = differences(scm_of(f"BOTANY/{setup}006"), theirs, "SCM")
    assert differing.keys().isdisjoint(["lev", "pa", "thetal", "qt", "ua", "wa", "ug", "qt_nud"])


def test_goamazon_s_scm_file_has_the_surface_temperature(archive):
    table = np.loadtxt(archive / "GOAMAZON/SINGLE/sing_sfc_flux_278_5.txt", skiprows=1)
    made = dephy.build("GOAMAZON")
    scm, count = as_written(made.driver), len(made.driver.times) - 1
    assert "ts_forc" not in made.definition
    assert made.driver.times[1] == 864.84375
    assert_array_equal(scm["ts_forc"].values[:count, 0], table[:count, 1])
    assert scm.attrs["surface_forcing_temp"] == "surface_flux"


def test_sandu_s_pressure_follows_thetal_and_is_near_the_source_s(archive):
    made = dephy.build("SANDU/REF", times="0, 1800")
    scm, given = as_written(made.driver), as_written(made.definition)["pa"]
    low = given.levels < 15000
    ours = np.interp(given.levels[low], scm["pa"].levels, scm["pa"].values[0])
    assert_allclose(ours, given.values[0, low], rtol=5e-3)
    assert any("ps, qv and theta" in choice.text for choice in made.choices)


def test_the_cirrus_pulse_lasts_an_hour(archive):
    wa = scm_of("CIRRUS/WAVE")["wa"]
    assert_array_equal(wa.times[wa.values.any(axis=1)], np.arange(7200, 10801, 300))
    assert_array_equal(wa.levels[wa.values[24] == 0.5], np.arange(8000, 11001, 10))
