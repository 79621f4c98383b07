import shutil

import pytest

from gabls4 import toy


@pytest.fixture(scope="session")
def made(tmp_path_factory):
    """The analytic model's whole submission."""
    folder = tmp_path_factory.mktemp("toy")
    return toy.submit(folder, {"stats": toy.statistics(), "dump": toy.dump()})


@pytest.fixture(scope="session")
def clean(made):
    return made.paths[0].parent


@pytest.fixture
def copy(clean, tmp_path):
    """A copy to spoil, with one of the ten 3-D files."""
    others = shutil.ignore_patterns("*_3D_les_[12]*", "*_3D_les_0[79]*")
    return shutil.copytree(clean, tmp_path / "copy", ignore=others)
