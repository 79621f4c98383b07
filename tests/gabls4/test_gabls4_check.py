"""check: each rule fires on a file spoiled in its way, and tolerated spellings pass."""

import json
import re
import shutil

import netCDF4
import numpy as np
import pytest

import dephy_case_gabls4 as gabls4
from dephy_case_gabls4.checking.reading import read_file
from dephy_case_gabls4.format.names import parse_name
from gabls4 import deviant, toy
from gabls4.toy import OWNER, findings, path_of, rewritten
from support import ROOT, cli, refused

FIELD = "3D_les_05"


def values(name, change):
    return lambda d: d.assign({name: d[name].copy(data=change(d[name].values).astype("f4"))})


def attribute(name, **attrs):
    def change(d):
        d[name].attrs = {k: v for k, v in (d[name].attrs | attrs).items() if v is not None}
        return d

    return change


def stored_as(name, **encoding):
    def change(d):
        d[name].encoding.update(encoding)
        return d

    return change


def first_record(amount):
    return lambda a: a + amount * (np.arange(len(a)) == 0)[:, None]


# The rule, the file, the change, and what the finding must name.
SPOILED = [
    ("variable-missing", "time", lambda d: d.drop_vars("swdw"), "swdw"),
    ("variable-missing", "meanprofile", lambda d: d.drop_vars("time"), "time"),
    ("variable-empty", "meanprofile", values("u", lambda a: a * np.nan), "u"),
    ("variable-name", "meanprofile", lambda d: d.rename(pf="P"), "P"),
    ("variable-extra", "time", lambda d: d.assign(obukhov=d.ustar), "obukhov"),
    ("dimensions", "time", lambda d: d.assign(shf=d.shf.expand_dims(mask=1, axis=1)), "mask"),
    ("dimensions", "instprofile", lambda d: d.rename(levf="zz"), "zz"),
    ("dimensions", "instprofile", lambda d: d.transpose("levf", ...), "(levf, time)"),
    ("staggered", FIELD, lambda d: d.assign(u=d.u.rename(lon="lonh")), "lonh"),
    ("type", "time", stored_as("shf", dtype="f8"), "float64"),
    ("type", "time", stored_as("hpbl", dtype="i4"), "int32"),
    ("units", "time", attribute("psurf", units="hPa"), "hPa"),
    ("units", "time", attribute("shf", units=None), "no units"),
    ("units", "time", attribute("time", units="hours since 2009-12-11"), "hours"),
    ("units", FIELD, attribute("w", units="K"), "'K'"),
    ("long-name", "time", attribute("shf", long_name=None), "shf"),
    ("fill-value", "time", values("swdw", lambda a: np.full_like(a, -999)), "swdw"),
    ("fill-value", "time", stored_as("swdw", _FillValue=None), "swdw"),
    ("fill-value", FIELD, values("w", lambda a: np.where(a > 0.4, 1e20, a)), "w"),
    (
        "time-sampling",
        "time",
        lambda d: d.isel(time=slice(0, None, 5)),
        "300 s, but the format has one at 60 s",
    ),
    (
        "time-sampling",
        "instprofile",
        lambda d: d.drop_isel(time=7),
        "4800 s, but the format has one at 4200 s",
    ),
    ("time-sampling", FIELD, values("time", lambda a: a + 3600), "name says 5 h"),
    ("mean-stamps", "meanprofile", values("time", lambda a: a + 300 * (a > 0)), "600 s, 1200 s"),
    (
        "time-origin",
        "time",
        lambda d: d.isel(time=slice(600, 1321)).pipe(values("time", lambda a: a - 36000)),
        "10 UTC",
    ),
    ("run-length", "time", lambda d: d.isel(time=slice(0, 721)), "ends at 12 h"),
    ("potential-temperature", "time", values("t9m", lambda a: a / 0.8843), "t9m"),
    ("potential-temperature", "time", values("tsurf", lambda a: a / 0.8845), "tsurf"),
    ("potential-temperature", "time", lambda d: d.rename(wt_3m="wth_3m"), "wth_3m"),
    ("potential-temperature", "meanprofile", lambda d: d.assign(t=d.th), "t"),
    ("bounds", "time", values("t3m", lambda a: a - 273.15), "t3m"),
    ("bounds", "time", values("psurf", lambda a: a / 100), "651"),
    ("bounds", "meanprofile", values("q", lambda a: a * 1000), "q"),
    ("bounds", "meanprofile", values("uu_res", np.negative), "uu_res"),
    ("bounds", FIELD, values("w", lambda a: np.where(a == a.max(), 900, a)), "900"),
    ("sign", "time", values("shf", np.negative), "shf"),
    ("sign", "time", values("lhf", np.negative), "lhf"),
    ("sign", "time", values("lwup", np.negative), "lwup"),
    ("sign", "time", values("vw_3m", np.negative), "vw_3m"),
    ("sign", "meanprofile", values("wt_sbg", np.negative), "wt_sbg"),
    ("initial-profile", "meanprofile", lambda d: d.drop_isel(time=0), "no record at the start"),
    ("initial-profile", "meanprofile", values("th", first_record(1)), "th"),
    ("initial-profile", "instprofile", values("v", first_record(-3)), "case starts at 4.50"),
    (
        "initial-profile",
        "instprofile",
        values("u", lambda a: np.r_[a[:1] * np.nan, a[1:]]),
        "no value",
    ),
    ("surface-temperature", "time", values("tsurf", lambda a: a + 1), "1.00 K"),
    ("stage", "meanprofile", values("q", lambda a: a * 0), "0 in stage 2"),
    ("humidity", "time", values("rh9m", lambda a: a * 0.72), "over water"),
    ("humidity", "time", values("rh9m", lambda a: a / 100), "a fraction"),
    ("humidity", FIELD, values("qv", lambda a: a / 1000), "kg/kg"),
    ("theta", "meanprofile", values("t", lambda a: a + 1), "from what th and pf give"),
    ("heights", "meanprofile", values("zf", lambda a: a + 3233), "not heights above the ground"),
    ("heights", "meanprofile", values("zf", lambda a: np.roll(a, 1, 1)), "not in order"),
    ("heights", "meanprofile", values("zf", lambda a: a / 2), "pf implies"),
    (
        "resolved-is-total",
        "meanprofile",
        lambda d: d.assign(uw_res=d.uw_res.copy(data=d.uw_res + d.uw_sbg)),
        "uw_res",
    ),
    ("description", "time", lambda d: d.assign_attrs(contact=" "), "contact"),
]
BETWEEN = [
    ("periods-differ", "time", lambda d: d.isel(time=slice(0, 1300)), "meanprofile ends at 24 h"),
    ("tower-differs", "time", lambda d: d.assign(v42m=d.v3m), "v42m"),
    ("tower-differs", "time", values("t18m", lambda a: a + 2), "t18m"),
    ("tower-resolved", "time", values("TKE_7m", lambda a: a - 0.05), "TKE_7m"),
    ("surface-flux", "time", values("shf", lambda a: 0 * a - 10.05), "1005 times"),
    ("surface-flux", "instprofile", values("wt_sbg", lambda a: a / 0.8845), "potential"),
    ("surface-flux", "time", values("ustar", lambda a: a**2), "ustar"),
    ("profiles-differ", "meanprofile", values("u", lambda a: a + 1), "u"),
    ("profiles-differ", "meanprofile", lambda d: d.isel(levf=slice(0, 20)), "different levels"),
    ("fields-differ", FIELD, values("u", lambda a: a - 1), "-1 from"),
    ("fields-differ", FIELD, values("qv", lambda a: a / 1000), "qv"),
]


@pytest.mark.parametrize("row", SPOILED + BETWEEN, ids=lambda row: f"{row[0]}-{row[3]}")
def test_rule_fires(copy, row):
    code, kind, change, named = row
    with rewritten(copy, kind) as box:
        box[0] = change(box[0])
    found = findings(copy if row in BETWEEN else path_of(copy, kind))
    assert any(f.code == code and named in str(f).partition("] ")[2] for f in found), found


@pytest.mark.parametrize(("name", "units"), [("shf", "ly/blink"), ("time", "steps")])
def test_a_unit_that_is_not_understood_is_not_taken_for_the_formats(copy, name, units):
    with rewritten(copy, "time") as box:
        box[0] = attribute(name, units=units)(box[0])
    path = path_of(copy, "time")
    assert [(f.code, f.variable) for f in findings(path)] == [("units", name)]
    assert "shf" not in read_file(path, parse_name(path.name)).series


def test_every_rule_is_tested_and_documented():
    elsewhere = {"file-name", "file-missing", "file-twice", "initial-borrowed"}
    assert {row[0] for row in SPOILED + BETWEEN} | elsewhere == {r.code for r in gabls4.RULES}
    page = (ROOT / "docs" / "gabls4" / "check.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `([a-z-]+)` \| (error|warning|note) \|", page, re.MULTILINE)
    assert rows == [(rule.code, rule.severity) for rule in gabls4.RULES]


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("gabls4_time_les_MPI_TOY_exp1_stage2_v01.nc", "the limit is 2"),
        ("gabls4_time_les_XX_TOY_exp1_stage2_1.nc", "such as v01"),
        ("gabls4_time_les_MESONH_stage2_zo3.nc", "3 parts"),
        (f"new_gabls4_time_les_{OWNER}.nc", "must start with"),
        ("results.nc", "pattern"),
    ],
)
def test_file_name(clean, tmp_path, name, fault):
    (finding,) = findings(shutil.copy(path_of(clean, "time"), tmp_path / name))
    assert finding.code == "file-name" and fault in finding.message


def test_completeness(copy):
    shutil.copy(path_of(copy, "time"), copy / f"gabs4_time_les_{OWNER}.nc")
    path_of(copy, "instprofile").unlink()
    twice, kind, hours = findings(copy)
    assert (twice.code, kind.code, kind.severity) == ("file-twice", "file-missing", "warning")
    assert "no instprofile" in kind.message and "at 7, 9, 11" in hours.message


def test_the_documents_own_spellings_pass(copy):
    typos = {"dudt_ls": "du dt_1s", "dvdt_ls": "dv dt_1s", "dtdt_ls": "dtdt_1s"}
    with rewritten(copy, "instprofile") as box:
        box[0] = attribute("qr", units=None)(box[0].rename(typos))
    with netCDF4.Dataset(path_of(copy, "time"), "a") as file:
        spellings = {"shf": "W/m²", "lhf": "W m-2", "cc": "0 1", "rh3m": "%", "uw_3m": "m²/s²"}
        spellings |= {"wt_3m": "K m s-1", "q3m": "kg kg-1", "ustar": "[m/s]"}
        for name, units in (spellings | {"time": "seconds since 2009-12-11 00:00:00"}).items():
            file[name].units = units
    path_of(copy, "time").rename(copy / f"gabs4_time_les_{OWNER}.nc")
    path_of(copy, FIELD).rename(copy / f"gabs4_3D_les_5_{OWNER}.nc")
    assert [each.code for each in findings(copy, strict=True)] == ["file-missing"]


def test_a_converter_that_writes_potential_temperature(copy):
    found = {}
    for each in findings(deviant.like_microhh(copy)):
        found[each.code] = f"{found.get(each.code, '')} {each}"
    expected = {
        "potential-temperature": ("thsurf", "th9m", "wth_3m", "wth_res"),
        "mean-stamps": (),
        "resolved-is-total": ("wth_res", "uw_res"),
        "surface-flux": ("1005 times",),
        "tower-resolved": ("TKE_3m",),
        "staggered": ("lonh", "levh"),
        "dimensions": ("lev,",),
        "variable-name": ("lev",),
        "variable-missing": ("rho", "qv"),
        "units": ("w: it is in 'K'", "theta: it has no units"),
        "long-name": ("theta",),
        "description": ("microphysics, radiation",),
        "file-missing": (),
    }
    assert set(found) == set(expected)
    assert all(word in found[code] for code, words in expected.items() for word in words)


def test_command(copy, tmp_path):
    result = cli("gabls4", "check", copy)
    assert result.status == 0 and "0 errors, 1 warning" in result.out
    with rewritten(copy, "time") as box:
        box[0]["extra"] = box[0].shf
    series = path_of(copy, "time")
    assert cli("gabls4", "check", series).status == 0
    result = cli("gabls4", "check", series, "--strict", "--json")
    assert result.status == 1
    assert json.loads(result.out)[0]["findings"][0]["code"] == "variable-extra"
    series.write_bytes(series.read_bytes()[:9000])
    result = cli("gabls4", "check", copy)
    assert result.status == 2 and "truncated" in result.err and "meanprofile" in result.out
    (tmp_path / "empty").mkdir()
    assert "holds no file" in refused("gabls4", "check", tmp_path / "empty")
    assert "no such file" in refused("gabls4", "check", tmp_path / "absent")
    toy.statistics(60).to_netcdf(tmp_path / "stats.nc")
    assert "not a file of a GABLS4 submission" in refused("gabls4", "check", tmp_path / "stats.nc")
    single = shutil.copy(tmp_path / "stats.nc", tmp_path / "gabls4_profile_scm_x.nc")
    assert "single-column" in refused("gabls4", "check", single)
