import json

import pytest

import dephy
from made_up import Forced, built, edited
from support import cli, refused


def test_one_case_on_other_grids_and_in_both_kinds_is_the_same(good):
    fine = dephy.build(Forced, levels="0:5000:50", times="0:12:0.5 h")
    assert cli("diff", *good).status == cli("diff", good[1], good[0]).status == 0
    assert dephy.diff(fine.driver, good[1]).same
    assert dephy.diff(fine.driver, good[0]).same


def test_a_pressure_grid_against_a_height_grid(good):
    on_pressure = dephy.build(Forced, levels="1000:500:1 hPa").driver
    comparison = dephy.diff(on_pressure, good[1], tolerance=5e-3, ignore=["zh_nudging_*"])
    assert comparison.same and "wa" in comparison.compared


@pytest.mark.parametrize("kind", [0, 1])
@pytest.mark.parametrize("name", ["ug", "tnta_adv"])
def test_the_largest_difference_and_its_place(good, tmp_path, kind, name):
    with edited(good[1], tmp_path / "x.nc") as file:
        old = float(file[name][2, 3])
        file[name][2, 3] = 1.5 * old
    result = cli("diff", good[kind], tmp_path / "x.nc", "--json")
    (found,) = json.loads(result.out)["differences"]
    assert (result.status, found["name"], found["place"]) == (1, name, "300 m, 2 h")
    assert found["largest"] == pytest.approx(abs(old) / 2)
    assert cli("diff", good[kind], tmp_path / "x.nc", "--tolerance", 0.5).status == 0


def test_flags_metadata_and_absent_variables(good):
    other = built(
        Forced,
        define_forcing=lambda forcing: forcing.remove("wa"),
        set_attributes=lambda attributes: attributes.surface("ocean"),
    )
    for file in good:
        found = {(each.name, each.kind) for each in dephy.diff(file, other).differences}
        assert {("forc_wa", "flag"), ("surface_type", "flag"), ("wa", "variable")} <= found
        assert ("case", "metadata") in found


def test_a_corner_between_the_other_files_levels_counts(good):
    peak = {0: 300, 3000: 315, 3010: 318, 3020: 315.1, 6000: 330}
    other = built(Forced, define_initial=lambda initial: initial.profile("theta", peak, "K"))
    (found,) = dephy.diff(good[0], other, physics_only=True).differences
    assert (found.name, found.place) == ("theta", "3010 m")


def test_a_bad_tolerance_is_refused(good):
    assert "tolerance" in refused("diff", *good, "--tolerance", "nan")
