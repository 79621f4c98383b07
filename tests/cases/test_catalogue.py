"""The catalogue in the docs says what the cases declare."""

import runpy

import dephy
from support import ROOT


def test_the_catalogue_is_current():
    page = runpy.run_path(str(ROOT / "docs/generate/cases.py"))["render"]()
    assert (ROOT / "docs/cases.md").read_text("utf-8") == page, "run python docs/generate/cases.py"


def test_the_catalogue_has_every_case_and_note():
    page = (ROOT / "docs/cases.md").read_text("utf-8")
    sections = {part.split("\n")[0]: part for part in page.split("\n## ")}
    for case in dephy.list_cases():
        family, subcase = case.name.split("/")
        assert f"| {subcase} | {'download' if case.data else 'offline'} |" in sections[family]
        for note in (*case.corrections, *case.caveats):
            assert note.text in sections[family].replace("\\", "")
