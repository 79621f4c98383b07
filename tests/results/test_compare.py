"""compare: finding and naming runs, the page, the CSV file, and ensembles."""

import csv
import os
from html.parser import HTMLParser

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dephy
from dephy import comparing
from dephy_core.report.comparison import drawing
from dephy_core.workflows import comparing as workflow
from results import layouts as toy
from support import cli, refused

HOSTILE = "+1;=2<img src=x onerror=alert(1)>$^{$"
GRIDS = {"levels": "0:3000:100", "times": "0:24:12 h"}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), set(), ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links |= {value for key, value in attrs if key in ("src", "href")}

    def handle_data(self, data):
        self.text += data


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture(scope="module")
def bomex():
    return dephy.build("BOMEX", **GRIDS)


@pytest.fixture
def undrawn(monkeypatch):
    """Write pages without drawing them, and return the list of their contents."""
    pages = []

    def write(page, *arguments, **options):
        pages.append(page)
        return comparing.write_page(page, *arguments, **options)

    monkeypatch.setattr(drawing, "draw", lambda picture, page, path: path.touch() or (1, 1))
    monkeypatch.setattr(workflow, "write_page", write)
    return pages


def panel(page, picture, title):
    (panels,) = (each.panels for each in page.pictures if each.name == picture)
    return next(each for each in panels if each.title == title)


def test_the_command_and_its_page(tmp_path, undrawn):
    toy.musc(tmp_path / "a"), toy.dales(tmp_path / "b")
    result = cli(
        *("compare", f"{HOSTILE.replace('=', '@')}={tmp_path / 'a'}", "--case", "BOMEX"),
        *("--reference", tmp_path / "b", "--window", "0:1", "--window", "1:2"),
        *("--metric", "nebzave,BOMEX_REF_hfss_0_2", "--heights", "0:800", "-o", tmp_path / "out"),
    )
    assert result.status == 0 and "2 runs: 2 failed" in result.out, result
    rows = rows_of(tmp_path / "out" / "metrics.csv")
    found = {(r["reference"], r["metric"], r["until_h"]): r for r in rows}
    # hfss is 20 + t / 100, every 600 s.
    assert [found["0", "hfss", end]["value"] for end in "12"] == ["41", "77"]
    assert found["0", "BOMEX_REF_hfss_0_2", "2"]["value"] == "59"
    assert float(found["1", "nebzave", "1"]["value"]) == pytest.approx(600)
    assert "see lwp_profile" in found["0", "lwp", "1"]["note"]
    assert {(row["run"][:6], row["verdict"]) for row in rows} == {
        ("'+1;'@", "failed"),
        ("DALES ", "failed"),
    }
    (page,) = undrawn
    assert_allclose(panel(page, "surface", "Latent heat flux").guides[0][1], 130, atol=0.1)
    cloud = panel(page, "profiles-2", "Cloud fraction")
    assert cloud.heights == (0, 800)
    assert_allclose(cloud.curves["DALES 4.4.2"], [toy.Z, 100 * toy.CL])
    text = Page(tmp_path / "out" / "index.html").text
    assert "lwp_profile is summed from ql" in text and "1000.00 m is subtracted" in text
    assert "[surface] hfls" in text
    assert page.remarks[0].startswith("There is a serious caveat on BOMEX/REF. The surface fluxes")


def test_a_drawn_page_is_offline_and_keeps_text_as_text(tmp_path):
    run = toy.standard(tmp_path / "a", cl=None, ql=None, qlc=None, qv=None, ts=None, pr=None)
    made = dephy.compare({HOSTILE: run}, tmp_path / "out")
    page = Page(made.page)
    assert HOSTILE in page.text and "script" not in page.tags
    assert "unverified" in page.text and "1 passed" not in page.text
    files = {link for link in page.links if not link.startswith(("#", "data:"))}
    assert {"metrics.csv", "surface.png", "profiles-1.png", "sections.png", "initial.png"} <= files
    assert all((tmp_path / "out" / name).stat().st_size > 500 for name in files)
    assert rows_of(made.table)[0]["run"] == "'" + HOSTILE.replace(";", ";'")


def test_what_is_drawn_of_many_runs():
    x = np.array([0.0, 3600])
    runs = [comparing.Participant(f"m{i}", "failed" if i < 2 else "passed") for i in range(13)]
    runs += [comparing.Participant(name, reference=True) for name in ("_les", "$b")]
    curves = {run.label: (x, x * 0 + index) for index, run in enumerate(runs)}
    grids = {"a": (x, x, [[0, 1], [2, 3]]), "b": (x, x, [[0, 1], [2, 40]]), "c": None}
    panels = [comparing.Chart("c", "", curves), comparing.Section("s", "", grids, (0, 3600))]
    figure = drawing.figure_of(
        comparing.Picture("p", "", "", panels), comparing.Page(title="", runs=runs)
    )
    *sections, _, chart = figure.axes
    band, passed, failed = chart.collections
    assert set(band.get_paths()[0].vertices[:, 1]) == {13, 14}
    assert (len(passed.get_segments()), len(failed.get_segments())) == (11, 2)
    assert [line.get_ydata()[0] for line in chart.lines] == [13.5, 6, 13, 14]
    assert "_les (reference)" in [text.get_text() for text in figure.legends[0].get_texts()]
    first, second = (ax.images[0].norm for ax in sections[:2])
    assert first is second and first.vmax >= 39 and not sections[2].images


def test_an_ensemble_with_its_own_cases_and_some_faults(tmp_path, undrawn):
    folder, wet = tmp_path / "runs", {}
    for number in range(2):
        case = dephy.get_case("BOMEX").variant(
            f"BOMEX/M{number}",
            define_forcing=lambda forcing, n=number: forcing.scale("hfls", 1 + n),
        )
        dephy.export("ccpp", case, folder / f"m{number:02}", **GRIDS)
    for number in range(14):
        wet[f"m{number:02}"] = 100.0 + number
        toy.standard(folder / f"m{number:02}", hfls=("time", 100 + number, "W m-2"))
    os.truncate(folder / "m05" / "run.nc", 900)
    (folder / "m14").mkdir()
    with pytest.warns(dephy.DephyWarning) as caught:
        made = dephy.compare(folder, folder / "page", references=folder / "m13", jobs=2)
    told = " ".join(str(each.message) for each in caught)
    assert "m05" in told and "m14" in told and "No case is known for m02" in told
    del wet["m05"]
    assert made.values("hfls") == wet and made.windows == ((1, 2),)
    assert [v.case for v in made.verdicts.values()][:3] == ["BOMEX/M0", "BOMEX/M1", ""]
    assert rows_of(made.table)[-1]["verdict"] == "unreadable"
    (page,) = undrawn
    guides = panel(page, "surface", "Latent heat flux").guides
    assert_allclose([values[0] for _, values in guides], [130, 260], atol=0.2)
    section = panel(page, "sections", "Cloud fraction")
    assert list(section.grids)[:2] == ["m13", "Mean of 12 runs"] and section.heights == (0, 4000)
    assert np.nanmax(section.grids["Mean of 12 runs"][2]) == pytest.approx(20)
    result = cli("compare", folder / "m04", folder / "m05", "-o", folder / "page")
    assert result.status == 2 and "1 run: 1 unverified; 1 could not be read" in result.out
    assert not list((folder / "page").glob("*.kept"))


def test_a_run_cut_short_has_no_mean(tmp_path, bomex):
    runs = {"whole": toy.musc(tmp_path / "a"), "cut": toy.musc(tmp_path / "b", toy.TIMES[:-2])}
    with pytest.warns(dephy.DephyWarning, match="no mean over 1 to 2 h for cut"):
        made = dephy.compare(runs, case=bomex, windows=(1, 2))
    assert made.page is None
    assert made.values("hfss") == pytest.approx({"whole": 77, "cut": np.nan}, nan_ok=True)


def test_a_blow_up_does_not_flatten_the_figures(tmp_path, bomex, undrawn):
    wild = ("time", np.where(toy.TIMES > 6000, 1e6, 100), "W m-2")
    with pytest.warns(dephy.DephyWarning, match="are impossible"):
        made = dephy.compare(toy.standard(tmp_path, hfls=wild), tmp_path / "out", case=bomex)
    assert np.nanmax(panel(undrawn[0], "surface", "Latent heat flux").curves["run"][1]) == 100
    assert made.values("hfls")["run"] == pytest.approx((4 * 100 + 2e6) / 6)


def test_runs_without_a_case_share_a_clock(tmp_path):
    # The first counts its time from the day before.
    made = dephy.compare([toy.musc(tmp_path / "a"), toy.lmdz(tmp_path / "b")], windows="1:2")
    assert made.values("hfss") == pytest.approx({"MUSC": 77, "LMDZ": 77})


def test_the_top_rises_with_the_cloud(tmp_path, undrawn):
    def top(case):
        made = dephy.compare(tmp_path, tmp_path / "out", case=case, windows="1.9:2")
        assert made.values("zcb") == {"run": 5350} and made.values("zct") == {"run": 5850}
        return panel(undrawn[-1], "sections", "Cloud fraction").heights[1]

    z = np.arange(50.0, 9000, 100)
    cloud = 0.5 * (abs(z - 1280 - toy.TIMES[:, None] * 0.6) < 300) + (z > 8500)
    variables = {"time": ("time", toy.TIMES, "s"), "zfull": ("levf", z, "m")}
    variables |= {"theta": ("time levf", 300 + z / 200, "K"), "cl": ("time levf", cloud, "1")}
    toy.write(tmp_path / "run.nc", variables)
    declared = dephy.get_case("FIRE")
    with pytest.warns(dephy.DephyWarning, match="Cloud grows through the case's top"):
        assert top(declared) == 1500
    assert top(declared.variant("FIRE/X", comparison_top=None)) == 6500  # it reaches 5850 m


def test_labels(tmp_path):
    for name in ("x/out", "y/out"):
        toy.musc(tmp_path / name)
    runs = [tmp_path / "x", tmp_path / "y" / "out" / "run_klevel.nc", toy.lmdz(tmp_path / "a=b")]
    made = dephy.compare([*map(str, runs), tmp_path / "x" / "out"])
    assert list(made.verdicts) == ["x/out", "y/out/run_klevel", "LMDZ"]
    made = dephy.compare({"LMDZ": runs[0]}, references=[runs[2], "LMDZ"])
    assert list(made.verdicts) == ["LMDZ", "LMDZ (2)"]


def test_a_map_reads_only_what_no_reader_knows(tmp_path):
    (tmp_path / "map.toml").write_text(
        '[series]\nfiles = "*.nc"\ntime = "time"\n[series.variables]\n'
        'hfss = { name = "hfss", scale = -1 }\n'
    )
    for name in "ab":
        variables = {"time": ("time", toy.TIMES, "s"), "hfss": ("time", -5, "W m-2")}
        toy.write(tmp_path / "runs" / name / "mine.nc", variables)
    toy.musc(tmp_path / "runs" / "c")
    made = dephy.compare(tmp_path / "runs", case="BOMEX", model_map=tmp_path / "map.toml")
    assert made.values("hfss") == {"a": 5, "b": 5, "MUSC": 77}


def test_the_files_of_the_user_stay(tmp_path, undrawn):
    run, out = toy.musc(tmp_path / "a"), tmp_path / "out"
    out.mkdir()
    (out / "metrics.csv").write_text("mine")
    (out / "index.html").write_text("mine")
    dephy.compare(run, out)
    assert (out / "metrics.csv.kept").read_text() == "mine"
    assert (out / "index.html.kept").read_text() == "mine"
    with pytest.raises(dephy.DephyError, match="cannot name"):
        comparing.write_page(comparing.Page(title="", runs=[], csv_name="../a.csv"), out)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--window", "7:9"], "The longest ends 2 h"),
        (["--metric", "RICO_REF_nebmax_1_2"], "names another case"),
        (["--heights", "5000:6000"], "no level above 1000 m"),
        (["--set", "a=1"], "needs --map"),
        (["--reference", "a=x", "--reference", "a=y"], "two runs are labelled 'a'"),
    ],
)
def test_refusals(tmp_path, options, message):
    arguments = toy.musc(tmp_path / "a"), "--case", "BOMEX", *options, "-o", tmp_path / "out"
    assert message in refused("compare", *arguments)
    assert not (tmp_path / "out").exists()


def test_nothing_to_read(tmp_path):
    assert "no such file" in refused("compare", tmp_path / "absent", "-o", tmp_path / "out")
    assert "has the model run?" in refused("compare", tmp_path, "-o", tmp_path / "out")


def test_real_les_of_a_stable_layer(samples):
    runs = (samples / "results" / "les-runs").glob("*/GABLS1_REF")
    made = dephy.compare(sorted(runs), case="GABLS1")
    assert made.windows == ((7, 8), (8, 9))
    assert list(made.values("ustar", "8:9").values()) == pytest.approx([0.286, 0.270], abs=5e-4)
    assert list(made.values("zwindmax", "8:9").values()) == pytest.approx([169, 194], abs=0.5)
    assert {verdict.status for verdict in made.verdicts.values()} == {"passed"}


def test_real_les_that_end_before_the_windows_of_their_case(samples):
    runs = (samples / "results" / "les-runs").glob("*/BOMEX_REF")
    made = dephy.compare(sorted(runs), case="BOMEX")
    assert made.windows == ((2, 3),)
    assert list(made.values("clt").values()) == pytest.approx([0.198, 0.139], abs=5e-4)
    assert list(made.values("lwp").values()) == pytest.approx([6.9e-3, 6.1e-3], abs=5e-5)


def test_a_flux_within_one_percent_of_the_case_is_drawn_close_to_it(undrawn, tmp_path):
    flux = dephy.ResultField("hfls", [131.0, 131.3], [43200.0, 86400.0])
    run = dephy.Result(fields={"hfls": flux}, driver=dephy.build("BOMEX", **GRIDS).driver)
    dephy.compare(run, tmp_path)
    (page,) = undrawn
    (picture,) = [each for each in page.pictures if each.name == "surface"]
    (ax,) = [ax for ax in drawing.figure_of(picture, page).axes if "hfls" in ax.get_ylabel()]
    low, high = ax.get_ylim()
    assert low < 130 < 131.3 < high and (131.3 - 130) / (high - low) < 0.05


def test_what_a_case_prescribes_after_the_runs_does_not_stretch_the_axis():
    hours = np.array([0.0, 10.0])
    run, guide = (3600 * hours / 10, 10 + hours), (3600 * hours, 10 + 10 * hours)
    chart = comparing.Chart("Flux", "flux", {"LES": run}, guides=[guide])
    picture = comparing.Picture("surface", "Surface", "", [chart])
    page = comparing.Page(title="Runs", runs=[comparing.Participant("LES", "passed", "")])
    (ax,) = [ax for ax in drawing.figure_of(picture, page).axes if ax.get_ylabel() == "flux"]
    assert ax.get_ylim() == pytest.approx((10, 20), abs=1)
