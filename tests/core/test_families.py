"""A plugin that lists its families of cases is imported only when they are needed."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import dephy
from support import cli, refused


def module_with(*names):
    lines = [f"case{n} = Plain.variant({name!r})" for n, name in enumerate(names)]
    return "\n".join(["from made_up import Plain", *lines, ""])


def failure_of(name):
    return next(each.failure for each in dephy.list_plugins() if each.name == name)


def test_it_waits_until_one_of_its_families_is_asked_for(install, tmp_path):
    install("late", module_with("MINE/A", "OURS/REF"), families=["mine", "OURS"])
    assert cli("build", "GABLS1", "-o", tmp_path / "out").status == 0
    assert "late" not in sys.modules
    assert dephy.get_case("ours").name == "OURS/REF"
    assert dephy.get_case("Mine").name == "MINE/A"


def test_lists_and_suggestions_know_it(install):
    install("late", module_with("MINE/A", "MINE/B"), families=["MINE"])
    assert "Did you mean MINE" in refused("info", "MINES")
    assert [case.name for case in dephy.list_cases("mine/")] == ["MINE/A", "MINE/B"]


@pytest.mark.parametrize("families", [[], ["BOMEX"]])
def test_a_second_claim_to_a_name_is_found(install, families):
    install("late", module_with("BOMEX/REF"), families=families)
    with pytest.raises(dephy.DephyError, match="BOMEX/REF is claimed by"):
        dephy.get_case("BOMEX")


def test_it_may_derive_from_another_that_waits(install):
    source = "wet = dephy.get_case('BOMEX').variant('BOMEX/WET')"
    install("late", source, families=["BOMEX"])
    assert issubclass(dephy.get_case("BOMEX/WET"), dephy.get_case("BOMEX"))


def test_an_import_that_was_interrupted_is_tried_again(install, monkeypatch):
    source = "import os\nif 'CTRL_C' in os.environ:\n    raise KeyboardInterrupt\n"
    install("late", source + module_with("MINE"), families=["MINE"])
    monkeypatch.setenv("CTRL_C", "1")
    with pytest.raises(KeyboardInterrupt):
        dephy.get_case("MINE")
    monkeypatch.delenv("CTRL_C")
    assert dephy.get_case("MINE").name == "MINE/REF"


def test_threads_wait_for_the_import(install):
    install("late", f"import time\ntime.sleep(0.05)\n{module_with('MINE')}", families=["MINE"])
    dephy.get_case("GABLS1")
    with ThreadPoolExecutor(4) as threads:
        assert len(set(threads.map(dephy.get_case, ["MINE"] * 4))) == 1


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("other = Plain.variant('BOMEX/REF')", "does not list it under BOMEX"),
        ("@dephy.hookimpl\ndef check_rules():\n    return []", "it has the hook check_rules"),
        ("import absent_library", "absent_library"),
    ],
)
def test_what_would_be_missed_is_a_failure(install, more, words):
    install("late", module_with("MINE") + more, families=["MINE"])
    assert words in refused("info", "MINE")
    assert words in failure_of("late")
    assert dephy.get_case("BOMEX").__module__ == "dephy_cases.bomex"


def test_a_build_imports_one_family_of_the_library():
    script = (
        "import sys, dephy; dephy.get_case('BOMEX')\n"
        "print(*sorted(name for name in sys.modules if name.startswith('dephy_cases.')))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["dephy_cases.bomex", "dephy_cases.separate"]
