"""Where the reference files are, and a way to run the command line."""

import contextlib
import io
import os
from dataclasses import dataclass
from pathlib import Path

import pytest

from dephy_core.cli.main import main

ROOT = Path(__file__).resolve().parent.parent
ARCHIVE = Path(os.environ.get("DEPHY_ARCHIVE") or ROOT.parent / "shared" / "archive").resolve()
SAMPLES = Path(os.environ.get("DEPHY_SAMPLES") or ROOT.parent / "shared" / "samples").resolve()


def require(folder, variable):
    """Return a folder of reference files. Without it, skip; under CI, fail."""
    if not folder.is_dir():
        reason = f"no reference files: set {variable} to their folder"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return folder


def published(name, kind):
    """Return the path of a case's published DEF or SCM file, or None if the archive has none."""
    found = sorted((require(ARCHIVE, "DEPHY_ARCHIVE") / name).glob(f"*_{kind}_driver.nc"))
    return found[0] if found else None


@dataclass
class Result:
    status: int
    out: str
    err: str


def cli(*arguments):
    """Run `dephy` in this process."""
    out, err = io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as ending,
    ):
        main([str(each) for each in arguments])
    return Result(ending.value.code or 0, out.getvalue(), err.getvalue())


def refused(*arguments):
    """Run `dephy`, require a clean refusal, and return its message."""
    result = cli(*arguments)
    assert result.status == 2, result
    assert "Traceback" not in result.err and "--debug shows" not in result.err, result.err
    return result.err
