"""What the commands print: tables that fit, notes, causes told once, and hints."""

import io
import json
import re
import sys
import traceback
import warnings
from importlib.metadata import EntryPoints, entry_points

import pytest

import dephy
from dephy_core.cli.grouping import once_each
from dephy_core.cli.main import main
from dephy_core.errors import Cause, Message, explain
from dephy_core.registry import installed as registry_module
from dephy_core.workflows import workers
from support import ROOT, cli, refused

COARSE = ("--levels", "0:3000:500")
EXPORTER = """
import dephy

class Slab(dephy.Exporter):
    name, description = "slab", "A mixed-layer model"
    options = (dephy.Option("depth", float, "the first depth in m", default=100),)
    exact = ("heat-flux", "moisture-flux", "radiation-off", "land", "roughness")

    def write(self, job):
        (job.folder / "depth.txt").write_text(str(1000 / job.options["depth"]))
"""
MEMBERS = """
import dephy

members = [dephy.get_case("GABLS1").variant(f"MINE/M{number}") for number in (1, 2)]
"""


class Terminal(io.StringIO):
    def isatty(self):
        return True


def on_terminal(monkeypatch, width, *arguments):
    """Return the lines that a command shows on a terminal of this width, without colours."""
    monkeypatch.setenv("COLUMNS", str(width))
    monkeypatch.setattr(sys, "stdout", screen := Terminal())
    monkeypatch.setattr(sys, "stderr", screen)
    with pytest.raises(SystemExit):
        main([str(each) for each in arguments])
    return re.sub(r"\x1b\[\d+m", "", screen.getvalue()).splitlines()


@pytest.fixture
def slab(tmp_path):
    (path := tmp_path / "slab.py").write_text(EXPORTER)
    return path


@pytest.mark.parametrize("width", [20, 45, 60, 80, 200])
def test_the_list_of_cases_fits_a_terminal(width, monkeypatch):
    names = [case.name for case in dephy.list_cases()]
    lines = on_terminal(monkeypatch, width, "list-cases")
    assert [line.split()[0] for line in lines[1 : len(names) + 1]] == names
    assert all(len(line) < width or line in names for line in lines)


def test_the_list_of_cases_is_short_in_a_pipe():
    lines = cli("list-cases").out.splitlines()
    assert len(lines) == len(dephy.list_cases()) + 1 and max(map(len, lines)) <= 100


@pytest.mark.parametrize("width", [40, 80])
def test_tables_and_refusals_fit_a_terminal(width, monkeypatch, slab, tmp_path):
    assert max(map(len, on_terminal(monkeypatch, width, "info", "GABLS1"))) < width
    lines = on_terminal(monkeypatch, width, "export", slab, "AYOTTE/05WC", "-o", tmp_path, *COARSE)
    assert max(map(len, lines)) < width and lines[-1].endswith("geostrophic-wind")


def test_info_as_json():
    summary = json.loads(cli("info", "GABLS1", "--json").out)
    assert summary["name"] == "GABLS1/REF" and summary["facts"]["Radiation"] == "off"
    assert {row["variable"]: row["range"] for row in summary["variables"]}["lat"] == "73"


@pytest.mark.parametrize(
    ("typed", "offered", "absent"),
    [
        ("build BOM", "BOMEX/REF", "GABLS1/REF"),
        ("info bom", "bomex/paper", "gabls1/ref"),
        ("plot BOM", "BOMEX.nc", "other.nc"),
        ("verify run --case GABLS1", "GABLS1/REF", "BOMEX/REF"),
        ("export ", "dales", "varanal"),
        ("check x --for s", "slab.py", "dales"),
        ("import x --format ", "varanal", "dales"),
        ("export dales x --allow land,oz", "land,ozone", "land,albedo"),
    ],
)
def test_completion(typed, offered, absent, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for name in ("BOMEX.nc", "other.nc", "slab.py"):
        (tmp_path / name).touch()
    monkeypatch.setenv("_DEPHY_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"dephy {typed}")
    monkeypatch.setenv("COMP_CWORD", str(typed.count(" ") + 1))
    words = cli().out.split()
    assert offered in words and absent not in words


def test_an_absent_package_is_named(monkeypatch):
    others = EntryPoints(each for each in entry_points(group="dephy") if "gabls4" not in each.value)
    monkeypatch.setattr(registry_module, "entry_points", lambda: others)
    registry_module.registry.cache_clear()
    try:
        for command in (["build", "GABLS4/STAGE3"], ["info", "gabls4"], ["gabls4", "check"]):
            assert refused(*command).endswith("pip install ./plugins/dephy-case-gabls4\n")
        assert "dephy-case-gabls4" in cli("list-cases", "gabls4").err
        assert "pip" not in refused("info", "GABLS5")
    finally:
        registry_module.registry.cache_clear()


def test_an_exporter_is_tried_from_its_file(slab, tmp_path):
    assert "--set depth=NUMBER" in cli("list-formats", slab).out
    assert [each.name for each in dephy.list_formats(slab)] == ["slab"]
    assert "slab cannot express geostrophic-wind" in cli("check", "AYOTTE/05WC", "--for", slab).out
    dephy.export(slab, "AYOTTE/05WC", tmp_path, allow=["geostrophic-wind"], levels="0:3000:500")
    assert (tmp_path / "depth.txt").read_text() == "10.0"
    words = ["AYOTTE/05WC", "-o", tmp_path, "--allow", "geostrophic-wind", "--set", "depth=0"]
    assert f"{slab}, line 10: ZeroDivisionError" in cli("export", slab, *words, *COARSE).err


def test_an_importer_is_tried_from_its_file(tmp_path):
    page = (ROOT / "docs" / "writing-an-importer.md").read_text(encoding="utf-8")
    (tmp_path / "slab.py").write_text(page.split("```python")[1].split('Path("old.txt")')[0])
    (tmp_path / "old.txt").write_text("SLAB 290")
    words = ["import", tmp_path / "old.txt", "--format", tmp_path / "slab.py", "-o", tmp_path]
    assert "--set surface=land|ocean" in refused(*words)
    written = cli(*words, "--set", "surface=land").out.split()[0]
    assert set(dephy.read(written).fields["theta"].values.flat) == {290}


def test_a_file_may_hold_several_exporters_or_none(slab, tmp_path):
    slab.write_text(EXPORTER + "\nclass Deep(Slab):\n    name = 'deep'\n")
    assert f"Pick one, as in {slab}:slab" in refused("export", slab, "GABLS1", "-o", tmp_path)
    assert "deep cannot express" in cli("check", "GABLS1", "--for", f"{slab}:deep").out
    slab.write_text("import dephy")
    assert "defines no exporter" in refused("list-formats", slab)


def test_workers_take_an_exporters_file_and_keep_notes(slab, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_can_fork", lambda: False)  # as on macOS and Windows
    words = ["AYOTTE/05WC", "ARMCU/PAPER", "-j2", "-o", tmp_path, *COARSE]
    allow = "geostrophic-wind,temperature-advection,humidity-advection"
    result = cli("export", slab, *words, "--allow", allow)
    assert result.status == 0 and "one core" not in result.err
    assert (tmp_path / "ARMCU/PAPER/depth.txt").read_text() == "10.0"
    assert re.search("^note: .*initial-tke", result.err, re.MULTILINE)
    assert len(re.findall("^warning: .*lost: geostrophic-wind", result.err, re.MULTILINE)) == 1


def test_a_note_is_caught_as_a_warning(slab, tmp_path):
    allow = ["geostrophic-wind", "temperature-advection", "humidity-advection"]
    with warnings.catch_warnings(record=True, action="always") as caught:
        dephy.export(slab, "ARMCU/PAPER", tmp_path, allow=allow, levels="0:3000:500")
    notes = [str(each.message) for each in caught if each.category is dephy.DephyNote]
    assert issubclass(dephy.DephyNote, dephy.DephyWarning)
    assert notes and all(note.startswith("approximated: ") for note in notes)
    assert any("initial-tke" in note for note in notes) and len(caught) >= len(notes) + 3


def test_cases_in_a_list_are_explained(tmp_path):
    (path := tmp_path / "members.py").write_text(MEMBERS)
    problem, *advice = refused("build", path, "-o", tmp_path).splitlines()
    assert "the list members" in problem
    path.write_text(MEMBERS + "one = members[0]\n")
    assert "some cases of" in cli("info", path).err
    path.write_text(MEMBERS + "\n".join(line[4:] for line in advice))  # the advice works as it is
    assert dephy.get_case(f"{path}:MINE/M2").name == "MINE/M2"


def test_missing_source_data_are_one_error(tmp_path, monkeypatch):
    monkeypatch.setenv("DEPHY_ARCHIVE", str(tmp_path))
    monkeypatch.setenv("DEPHY_CACHE", str(tmp_path))
    for command in (["build", "-o", tmp_path, "-j1"], ["fetch"], ["check"]):
        text = refused(*command, "AMMA", "IHOP", "SANDU/FAST")
        assert text.count("error:") == text.count("DEPHY_ARCHIVE") == 1 and ".py" not in text
    assert "AMMA/REF/amma.nc" in refused("build", "AMMA", "-o", tmp_path)


def test_refusals_are_listed_by_cause():
    wind, ice = Cause("no wind", "8 m/s", "Allow it."), Cause("no ice", "", "Allow it.")
    messages = [
        ("A", Message("A is refused", [wind, ice])),
        ("B", Message("B is refused twice", [wind._replace(detail="3 m/s")])),
        ("C", Message("C is refused alone", [Cause("no sun")])),
    ]
    assert once_each(messages) == [
        "C is refused alone",
        "A, B: no wind. The details differ from case to case. For A: 8 m/s",
        "A: no ice\nAllow it.",
    ]


@pytest.mark.parametrize("folder", ["home", "site-packages"])
def test_only_a_file_that_the_user_can_edit_is_named(folder):
    filename = f"/{folder}/mine.py"
    with pytest.raises(dephy.DephyError) as caught:
        exec(compile("\nraise dephy.DephyError('too cold')", filename, "exec"))
    assert traceback.extract_tb(caught.tb)[-1].filename == filename
    where = f"{filename}, line 2: " if folder == "home" else ""
    assert explain(caught.value, filename) == f"{where}too cold"


@pytest.mark.parametrize("group", [[], ["new"]])
def test_help_cuts_no_summary(group, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    assert "..." not in cli(*group, "--help").out.partition("Commands:")[2]
