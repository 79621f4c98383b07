"""Any source as a driver, or as a pair of them."""

import os
from pathlib import Path

from dephy_core.io.reader import read
from dephy_core.model.drivers import DriverFile
from dephy_core.workflows.building import Build, assemble, from_file
from dephy_core.workflows.sources import Source, get_case, is_case


def load_driver(source: Source, kind: str = "SCM") -> DriverFile:
    """Return a file as it is, or a case's driver of this kind. Nothing is checked."""
    if is_case(source):
        source = assemble(get_case(source))
    if isinstance(source, Build):
        return source.driver if kind == "SCM" else source.definition
    return source if isinstance(source, DriverFile) else read(source)


def load_build(source: Source) -> Build:
    """Return a source as both drivers. Nothing is checked."""
    if is_case(source):
        return assemble(get_case(source))
    if isinstance(source, Build):
        return source
    inputs = (Path(source),) if isinstance(source, str | os.PathLike) else ()
    return from_file(load_driver(source), inputs)
