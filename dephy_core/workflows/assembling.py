"""Make a Build of a case or of a version 1 driver. Nothing here checks it."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from dephy_core.build.assembly import define, extrapolated
from dephy_core.build.conversion import to_driver
from dephy_core.build.grids import Plan
from dephy_core.build.record import Record
from dephy_core.build.requests import requested
from dephy_core.case import Case
from dephy_core.errors import error_prefix
from dephy_core.model.drivers import Definition, Driver, DriverFile
from dephy_core.model.layout import creation_stamp
from dephy_core.registry import CaseManager
from dephy_core.workflows.builds import Build


def definition_of(case: type[Case]) -> Definition:
    """Return what a case declares, without making its SCM driver."""
    return define(case, CaseManager(case).call)


class Declaration(NamedTuple):
    """All that a case's hooks have said. No code of the case takes part in its conversion."""

    case: type[Case]
    definition: Definition
    extended: Definition
    plan: Plan
    record: Record

    def convert(self, **grids: Any) -> Build:
        """Make the SCM driver, which can be done once. `grids` are the keywords of `requested`."""
        plan, record = self.plan, self.record
        with error_prefix(self.case.name):
            driver = to_driver(requested(self.extended, plan, record, **grids), plan, record)
        return Build(self.definition, driver, record.choices, self.case)


def declaration_of(case: type[Case]) -> Declaration:
    """Run all of a case's hooks."""
    manager, plan, record = CaseManager(case), Plan(), Record()
    definition = define(case, manager.call)
    extended = extrapolated(definition, manager.call, plan, record)
    return Declaration(case, definition, extended, plan, record)


def from_case(case: type[Case], **grids: Any) -> Build:
    """Run a case's hooks and convert the result. `grids` are the keywords of `requested`."""
    return declaration_of(case).convert(**grids)


def from_file(source: DriverFile, inputs: tuple[Path, ...] = (), **grids: Any) -> Build:
    """Convert what was read from a DEF file, or complete an SCM file on its own grids."""
    metadata = replace(source.metadata, version=creation_stamp())
    definition = Definition(metadata, source.setup, source.fields, source.extras, source.repairs)
    plan, record = Plan(), Record()
    own = source if isinstance(source, Driver) else None
    with error_prefix(f"cannot convert {inputs[0] if inputs else metadata.case}"):
        driver = to_driver(requested(definition, plan, record, own=own, **grids), plan, record)
    if own is None:  # the DEF file's script and title are not true of the SCM file
        title = re.sub("(?i)original definition", "SCM-enabled version", metadata.title)
        renamed = replace(driver.metadata, title=title, script="dephy convert")
        driver = replace(driver, metadata=renamed)
    if (like := grids.get("like")) is not None:
        text = (
            "it is not carried over from the SCM file whose grids are taken (--like), because the"
            " DEF file does not have it"
        )
        for name in (name for name in like if name not in driver):
            record.add("Grids", name, text, notable=True)
    return Build(definition, driver, record.choices, None, inputs)
