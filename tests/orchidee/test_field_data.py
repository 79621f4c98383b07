"""Data from the field and the archives: collected twice, packed, or among other files."""

import zipfile

import numpy as np
import pytest

import dephy
from orchidee.station import (
    ENDS,
    LONGWAVE,
    RAIN,
    SITE,
    era5,
    millimetres,
    require_the_weather,
    saved,
    since,
    table,
)
from orchidee.synthetic import converted, save
from orchidee.test_layouts import PLACE, toa5


def collected(folder, *pieces):
    """Write each piece, a list of ranges of a logger's lines, as a file."""
    lines = toa5(folder).read_bytes().splitlines(keepends=True)
    paths = [folder / f"{number}.dat" for number in range(len(pieces))]
    for path, ranges in zip(paths, pieces, strict=True):
        path.write_bytes(b"".join(line for first, end in ranges for line in lines[first:end]))
    return paths


@pytest.mark.parametrize(
    "pieces",
    [
        [[(0, 60), (50, None)]],
        [[(0, 60), (0, 4), (50, None)]],
        [[(0, 4), (50, None)], [(0, 60)]],
    ],
    ids=["appended", "joined with its header", "two files"],
)
def test_records_that_were_collected_twice_count_once(tmp_path, pieces):
    result, told = converted(collected(tmp_path, *pieces), tmp_path, **PLACE)
    require_the_weather(result)
    assert "10 rows with the same date and values" in told


def test_collections_that_disagree_or_leave_a_gap(tmp_path):
    paths = collected(tmp_path, [(0, 40)], [(0, 4), (42, None)])
    with pytest.raises(dephy.DephyError, match="--fill-gaps 2"):
        converted(paths, tmp_path, **PLACE)
    result, _ = converted(paths, tmp_path, fill_gaps=2, **PLACE)
    assert millimetres(result) == pytest.approx(RAIN, abs=1e-6)
    halves = [saved(table()[:60], tmp_path, "a.csv"), saved(table(RAIN + 1)[50:], tmp_path)]
    with pytest.raises(dephy.DephyError, match="overlap of 10 h"):
        converted(halves, tmp_path, **SITE)
    (path,) = collected(tmp_path, [(0, 60), (0, 4), (60, None)])
    before, _, after = path.read_bytes().rpartition(b'"mm"')
    path.write_bytes(before + b'"inch"' + after)
    with pytest.raises(dephy.DephyError, match="another table starts on line 61"):
        converted(path, tmp_path, **PLACE)


def tower():
    frame = table().drop(columns="time")
    frame.columns = ["TA_F", "RH", "PA_F", "WS_F", "SW_IN_F", "LW_IN_F", "P_F"]
    frame.insert(0, "TIMESTAMP_END", ENDS.strftime("%Y%m%d%H%M"))
    return frame.assign(PA_F=frame.PA_F / 10)


def test_a_towers_whole_archive(tmp_path):
    members = {
        "AUXMETEO": "ID,VARIABLE,PARAMETER,VALUE,TIMESTAMP\n1,TA,ERA_SLOPE,1,-9999\n",
        "ERAI_HR": tower().assign(P_F=0).to_csv(index=False),
        "FULLSET_DD": "TIMESTAMP,TA_F,P_F\n20190514,15,6\n20190515,15,0\n",
        "FULLSET_HR": tower().to_csv(index=False),
    }
    with zipfile.ZipFile(tmp_path / "site.zip", "w") as archive:
        for product, text in members.items():
            archive.writestr(f"FLX_FR-Toy_FLUXNET2015_{product}_2019-2019_1-4.csv", text)
    result, told = converted(tmp_path / "site.zip", tmp_path, **SITE)
    require_the_weather(result)
    assert "only FLX_FR-Toy_FLUXNET2015_FULLSET_HR" in told


def test_an_unpacked_download_with_a_file_of_the_soil(tmp_path):
    soil = save(era5()[["t2m"]].rename(t2m="stl1"), tmp_path / "data_0.nc")
    result, told = converted([soil, save(era5(), tmp_path / "data_1.nc")], tmp_path)
    require_the_weather(result)
    assert "data_0.nc has no forcing variable" in told


def test_a_packed_total_that_falls_back_by_a_rounding(tmp_path):
    amounts = RAIN.copy()
    amounts[22:26] = [0.5, 0.1, 2.0, 0.3]  # a gauge's level would hide the rain after midnight
    total = since(0, amounts)
    total[[15, 85]] += 0.004
    data = era5()
    data["tp"].values[:, 0, 0] = total / 1000
    result, told = converted(data, tmp_path)
    assert "accumulated from 00 UTC" in told
    assert millimetres(result) == pytest.approx(amounts, abs=0.005)


def test_a_drizzle_that_grows_to_the_end_is_no_running_total(tmp_path):
    amounts = np.r_[np.zeros(124), np.linspace(0.004, 0.08, 20)]
    result, _ = converted(saved(table(amounts), tmp_path), tmp_path, **SITE)
    assert millimetres(result) == pytest.approx(amounts, abs=1e-6)


def test_the_height_of_clms_files(tmp_path):
    data = era5()
    data["ZBOT"] = (data.t2m.dims, np.full(data.t2m.shape, 23.0), {"units": "m"})
    result, _ = converted(data.rename(t2m="TBOT"), tmp_path)
    assert result.Height_Lev1 == 23


def test_remedies_that_fit_the_cause(tmp_path):
    for frame, words in (
        (tower().rename(columns={"TA_F": "TA_1_2_1"}), "You may mean --map Tair=TA_1_2_1"),
        (tower().iloc[:, :2].rename(columns={"TA_F": "Luft"}), "It has TIMESTAMP_END, Luft"),
        (tower().assign(LW_IN_F=LONGWAVE - 400), "net flux"),
    ):
        with pytest.raises(dephy.DephyError, match=words):
            converted(saved(frame, tmp_path), tmp_path, **SITE)
    _, told = converted(saved(table(), tmp_path), tmp_path, utc_offset=2, **SITE)
    assert "convert --utc-offset 0 --position end" in told
