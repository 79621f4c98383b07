"""The picture shows the point's records and both drivers' readings."""

import runpy

import numpy as np
import pytest
from matplotlib.figure import Figure

from orchidee.synthetic import gathered, globe, save, seen
from support import ROOT, cli, refused


def test_the_curves(tmp_path, monkeypatch):
    figures, write = [], Figure.savefig
    monkeypatch.setattr(
        Figure, "savefig", lambda f, *a, **k: (figures.append(f), write(f, *a, **k))
    )
    data = globe()
    path, picture = save(gathered(data), tmp_path / "$a_^$.nc"), tmp_path / "day.png"
    options = ("--lat", 11, "--lon", -89.5, "--date", "2002-06-21", "--variable", "SWdown")
    assert cli("orchidee", "plot", path, "-o", picture, *options).status == 0
    assert picture.read_bytes().startswith(b"\x89PNG")
    lines = {line.get_label(): line.get_xydata() for line in figures[0].axes[0].lines}
    np.testing.assert_array_equal(lines["Record, at its stamp"][:8, 1], data.SWdown[8:16, 1, 3])
    assert lines["Solar noon"][0, 0] == pytest.approx(18, abs=0.1)
    for driver in ("new", "old"):
        hours, values = lines[f"{driver.capitalize()} driver"].T
        expected = seen(data, tmp_path, driver=driver).SWdown.sel(time="2002-06-21")[:, 1, 3]
        np.testing.assert_array_equal(values[(hours > 0) & (hours < 24)], expected)


def test_the_manuals_experiment(tmp_path):
    data = runpy.run_path(str(ROOT / "docs" / "generate" / "orchidee.py"))["synthetic"]()
    dropped = data.isel(time=slice(1, None)).assign_coords(time=data.time[:-1])

    def peaks(forcing, driver):
        day = seen(forcing, tmp_path, driver=driver).sel(time="2002-06-21").squeeze()
        turn = np.exp(2j * np.pi * (np.arange(48) + 0.5) / 48)
        return [
            np.angle(day[n].values @ turn) * 12 / np.pi % 24 for n in ("SWdown", "LWdown", "Tair")
        ]

    assert peaks(data, "new") == pytest.approx([12, 15, 15], abs=0.05)
    assert peaks(data, "old")[1:] == pytest.approx([19.25, 17.75], abs=0.05)
    assert peaks(dropped, "old") == pytest.approx([12, 16.25, 14.75], abs=0.05)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "--lat and --lon"),
        (["--lat", 10, "--lon", 0, "--date", "2003-01-01"], "leaves out 2003-01-01"),
        (["--lat", 10, "--lon", 0, "--variable", "Tiar"], "Did you mean Tair"),
        (["-o", "day.doc"], ".png"),
    ],
)
def test_refusals(tmp_path, options, words):
    path = save(globe(), tmp_path / "in.nc")
    assert words in refused("orchidee", "plot", path, "-o", tmp_path / "day.png", *options)
