import sys

import pytest

import dephy
from dephy_core.registry import registry
from made_up import Forced


@pytest.fixture(scope="session")
def good(tmp_path_factory):
    """The DEF and SCM files of a sound case."""
    return dephy.build(Forced).write(tmp_path_factory.mktemp("good"))[:2]


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Install a module's source as a plugin, for this test only."""
    site, names = tmp_path / "site", []
    site.mkdir()
    monkeypatch.syspath_prepend(site)

    def add(name, source, families=()):
        (site / f"{name}.py").write_text(f"import dephy\n{source}")
        info = site / f"{name}-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
        listed = "".join(f"{family} = {name}\n" for family in families)
        (info / "entry_points.txt").write_text(
            f"[dephy]\n{name} = {name}\n[dephy.families]\n{listed}"
        )
        names.append(name)
        monkeypatch.syspath_prepend(site)  # clears the import caches
        registry.cache_clear()

    yield add
    registry.cache_clear()
    for name in names:
        sys.modules.pop(name, None)
