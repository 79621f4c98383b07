"""Any source as a driver, or as a pair of them."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from dephy_core.errors import DephyError
from dephy_core.exchange.importer import MissingOptionError
from dephy_core.io import netcdf
from dephy_core.io.reader import is_driver, read
from dephy_core.model.drivers import Definition, DriverFile
from dephy_core.workflows.building import Build, assemble, from_file
from dephy_core.workflows.importing import imported
from dephy_core.workflows.sources import Source, get_case, inputs_of, is_case


def is_single(source: Source) -> bool:
    """Return whether a source is one version 1 driver, and not something that gives a pair."""
    if is_case(source) or isinstance(source, Build):
        return False
    if isinstance(source, str | os.PathLike):
        with suppress(DephyError):
            return is_driver(netcdf.load_attributes(source))
        return False
    return True


def definition_beside(source: Source, case: str) -> Definition | None:
    """Return this case's DEF file, if it lies beside its SCM file."""
    if isinstance(source, str | os.PathLike) and "SCM" in (path := Path(source)).name:
        with suppress(DephyError):
            found = read(path.with_name("DEF".join(path.name.rsplit("SCM", 1))))
            if isinstance(found, Definition) and found.metadata.case == case:
                return found
    return None


def load_driver(source: Source, kind: str = "SCM") -> DriverFile:
    """Return a version 1 driver as it is, or another source's driver of this kind, unchecked."""
    if is_single(source):
        return source if isinstance(source, DriverFile) else read(source)
    made = load_build(source)
    return made.driver if kind == "SCM" else made.definition


def load_build(source: Source, **grids: Any) -> Build:
    """Return a source as both drivers, unchecked. `grids` are `levels` and `times`."""
    grids = {name: value for name, value in grids.items() if value is not None}
    if is_case(source):
        return assemble(get_case(source), **grids)
    if isinstance(source, Build):
        return from_file(source.driver, source.inputs, **grids) if grids else source
    if is_single(source):
        return from_file(load_driver(source), inputs_of([source]), **grids)
    try:
        return imported(source, **grids)
    except MissingOptionError as error:
        raise DephyError(f"{error} to dephy import, and use the driver that it writes") from error
