"""The community's published drivers: checked, converted, and compared with their SCM files."""

import netCDF4
import numpy as np
import pytest

import dephy
from support import ARCHIVE, published

DEF_FILES = sorted(ARCHIVE.glob("*/*/*_DEF_driver.nc"))
# Their recipes extend nothing. What the published file gets otherwise than we do is named.
UNEXTENDED = {
    **dict.fromkeys([f"AYOTTE/{name}" for name in ("00SC", "00WC", "03SC", "05SC", "24SC")], ""),
    **dict.fromkeys(["ARMCU/MESONH", "ARMCU/MNHRAD", "ARMCU/MNHRADSURF", "DCS/W10S10"], ""),
    **dict.fromkeys(["EUROCS/REF", "GABLS1/REF", "GABLS1/MESONH", "ISDAC/REF", "LBA/REF"], ""),
    **dict.fromkeys(
        ["KB2006/REF", "KB2006/MESONH", "RCEMIP/SST300", "RICO/MESONH", "SCMS/REF"], ""
    ),
    **dict.fromkeys(["AMMA/REF", "GABLS4/STAGE3", "GABLS4/STAGE3-SHORT"], "thetal"),
    **dict.fromkeys(["DYNAMO/NSA3a_D1", "DYNAMO/NSA3A_MJO1"], "zh_forc pa_forc"),
    "MOSAI/MAIZE": "",
    "MPACE/REF": "rt",
}


@pytest.fixture(scope="module")
def found(archive):
    """The codes of the errors and warnings in each file, by CASE/SUBCASE and kind."""
    # One member stands for BOTANY's 45, and one leg for MAGIC's 12.
    folders = [p for p in archive.glob("*/*") if any(p.glob("*_DEF_driver.nc"))]
    folders = [
        p
        for p in folders
        if p.parent.name not in ("BOTANY", "MAGIC") or p.name.endswith(("006", "12A"))
    ]
    result = {}
    for report in dephy.check(*folders):
        assert not report.failure
        *_, case, subcase, name = report.source.split("/")
        codes = {f.code: f.severity for f in report.findings if f.severity != "note"}
        result[f"{case}/{subcase}", "DEF" if "_DEF_" in name else "SCM"] = codes
    return result


def test_the_known_mistakes_are_found_and_no_other_file_has_an_error(found):
    for name, kind, code in [
        ("CASS/REF", "DEF", "wrong-unit"),
        ("CASS/REF", "SCM", "wrong-unit"),
        ("ARMCU/E3SM", "SCM", "out-of-bounds"),
        ("ARPEGE/SODANKYLA_2018031512", "DEF", "sea-level-heights"),
        ("ARPEGE/SODANKYLA_2018031512", "SCM", "sea-level-heights"),
        ("MOSAI/MAIZE", "DEF", "axis-order"),
        ("DCS/W10S10", "DEF", "hur-fraction"),
        ("EUROCS/REF", "SCM", "hur-fraction"),
        ("FIRE/MESONH", "SCM", "extension-jump"),
        ("IHOP/REF", "DEF", "ps-and-orog"),
        ("DICE/REF", "DEF", "wa-and-wap"),
        ("GOAMAZON/SINGLE", "DEF", "time-span"),
        *(
            (n, "SCM", "time-span")
            for n in (
                "CASS/REF",
                "KB2006/REF",
                "RCEMIP/SST300",
                "RICO/MESONH",
                "SCMS/REF",
                "FIRE/REF",
            )
        ),
    ]:
        assert code in found[name, kind], (name, kind)
    faulty = {name for (name, _), codes in found.items() if "error" in codes.values()}
    assert faulty == {"CASS/REF", "ARMCU/E3SM", "MOSAI/MAIZE", "MOSAI/MAIZE_H0"}
    for name in ("BOMEX/REF", "AYOTTE/24SC", "GABLS1/REF", "ISDAC/REF"):
        assert found[name, "DEF"] == found[name, "SCM"] == {}


@pytest.mark.parametrize("family", sorted({path.parts[-3] for path in DEF_FILES}) or ["none"])
def test_every_def_file_converts_or_has_a_real_defect(archive, family):
    for path in sorted(archive.glob(f"{family}/*/*_DEF_driver.nc")):
        if family == "CASS":
            with pytest.raises(dephy.DephyError, match=r"rv .* look like g/kg"):
                dephy.convert(path)
        else:
            made = dephy.convert(path)
            assert made.driver.times[-1] == made.definition.metadata.duration


@pytest.mark.parametrize("name", UNEXTENDED)
def test_with_like_it_matches_the_published_scm_file(name):
    like = published(name, "SCM")
    driver = dephy.convert(published(name, "DEF"), like=like).driver
    with netCDF4.Dataset(like) as file:
        times = file["time"][:]
        shared = times <= driver.times[-1]
        for variable in set(driver.fields) & set(file.variables) - {
            "hur",
            *UNEXTENDED[name].split(),
        }:
            field, expected = driver.fields[variable], file[variable][:].data
            ours = field.values if field.initial else field.at(times[shared])
            expected = expected[shared] if len(expected) == len(times) else expected
            limit = 2e-5 * np.abs(expected).max()
            assert np.abs(ours - expected).max() <= limit, variable
        assert {"pa", "ta", "qv", "ua"} <= set(driver.fields)
        for flag, value in driver.setup.flags.items():
            if not flag.startswith(("ini_", "zh_", "pa_")):
                assert getattr(file, flag, 0) == value, flag
