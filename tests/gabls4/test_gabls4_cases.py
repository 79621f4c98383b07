"""The three cases, against the published drivers and the original files."""

from functools import cache

import netCDF4
import numpy as np
import pytest

import dephy
from support import cli, published

FLAGS = ("adv_", "ini_", "nudging_", "forc_w", "forc_geo", "surface_", "radiation", "start", "end")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cases")
    paths = cache(lambda stage: dephy.build(f"GABLS4/{stage}").write(folder))
    return lambda stage, kind: netCDF4.Dataset(paths(stage)[kind == "SCM"])


@pytest.fixture(scope="module")
def source(archive):
    with netCDF4.Dataset(archive / "GABLS4/STAGE2/GABLS4_SCM_LES_STAGE2.nc") as file:
        return {name: np.asarray(each[...], float) for name, each in file.variables.items()}


@pytest.mark.parametrize("kind", ["DEF", "SCM"])
@pytest.mark.parametrize("stage", ["STAGE3", "STAGE3-SHORT"])
def test_matches_the_published_file(built, stage, kind):
    with netCDF4.Dataset(published(f"GABLS4/{stage}", kind)) as theirs, built(stage, kind) as ours:
        for name in set(theirs.variables) - {"thetal", "hur", "time_ug", "time_vg"}:
            expected, found = theirs[name][:], ours[name][:]
            if kind == "DEF" and name.endswith(("ug", "vg")) and found.ndim == 2:
                # A steady forcing has two records here, and one an hour there.
                assert (found == found[0]).all()
                found = np.broadcast_to(found[0], expected.shape)
            assert found.shape == expected.shape, name
            assert np.abs(found - expected).max() <= 1e-4 * np.abs(expected).max(), name
        flags = [name for name in theirs.ncattrs() if name.startswith(FLAGS)]
        assert len(flags) > 30
        assert {f: ours.getncattr(f) for f in flags} == {f: theirs.getncattr(f) for f in flags}


@pytest.mark.parametrize("stage", ["STAGE3", "STAGE3-SHORT"])
def test_thetal_is_the_published_theta(built, stage):
    with (
        netCDF4.Dataset(published(f"GABLS4/{stage}", "SCM")) as theirs,
        built(stage, "SCM") as ours,
    ):
        np.testing.assert_allclose(ours["thetal"][:], theirs["theta"][:], rtol=2e-5)
        assert np.abs(theirs["thetal"][:] - theirs["theta"][:]).max() > 100


def test_stage2_is_its_source_file(built, source):
    profiles = {"zh": "height", "pa": "pf", "ta": "t", "theta": "theta", "qv": "qv", "ua": "u"}
    profiles |= {"va": "v", "ug": "Ug", "vg": "Vg", "tnta_adv": "hadvT", "tnqv_adv": "hadvQ"}
    others = {"ts_forc": "Tg", "ps": "psurf", "z0": "z0m", "alb": "alb", "emis": "emis"}
    others |= {"orog": "orog", "time_ug": "time", "time_tnta_adv": "time"}
    with built("STAGE2", "DEF") as ours:
        for name, theirs in profiles.items():
            np.testing.assert_allclose(ours[name][:].squeeze(), source[theirs][..., ::-1], 1e-6)
        for name, theirs in others.items():
            np.testing.assert_allclose(ours[name][:], source[theirs], 1e-6)
        assert (ours.adv_ta, ours.adv_qv, ours.forc_geo, ours.radiation) == (1, 1, 1, "on")
        assert (ours.surface_forcing_temp, ours.end_date) == ("ts", "2009-12-12 12:00:00")
    with built("STAGE2", "SCM") as ours:
        expected = np.interp(ours["lev"][:], source["height"][::-1], source["hadvT"][7, ::-1])
        np.testing.assert_allclose(ours["tnta_adv"][7], expected, atol=1e-10)


@pytest.mark.parametrize("kind", ["DEF", "SCM"])
@pytest.mark.parametrize("stage", ["STAGE2", "STAGE3", "STAGE3-SHORT"])
def test_snow_profile(built, source, stage, kind):
    with built(stage, kind) as ours:
        for name in ("depth_sn", "Tsnow", "snow_density"):
            assert ours[name].shape == (19,)
            np.testing.assert_allclose(ours[name][:], source[name], 1e-6)


@pytest.mark.parametrize(("stage", "implied"), [("STAGE3", 273.0), ("STAGE3-SHORT", 275.1)])
def test_caveats_state_the_numbers(built, stage, implied):
    with built(stage, "SCM") as ours:
        z, ta, theta, pa = (ours[name][0] for name in ("zh", "ta", "theta", "pa"))
        assert ours["ug"][0, 0] == 0
    exner = (pa / 1e5) ** (2 / 7)
    gap = np.abs(ta - theta * exner)
    assert gap[(z >= 3) & (z <= 3000)].max() < 0.1
    assert 45 < gap.max() < 55 and z[gap.argmax()] > 29000
    assert (theta[0], ta[0] / exner[0]) == pytest.approx((271.3, implied), abs=0.05)
    assert any(f"implies {implied} K" in c.text for c in dephy.get_case(f"GABLS4/{stage}").caveats)


@pytest.mark.parametrize("stage", ["STAGE2", "STAGE3", "STAGE3-SHORT"])
def test_passes_the_strict_check(request, stage):
    if stage == "STAGE2":
        request.getfixturevalue("archive")
    result = cli("check", "--strict", f"GABLS4/{stage}")
    assert result.status == 0 and "0 errors, 0 warnings" in result.out
