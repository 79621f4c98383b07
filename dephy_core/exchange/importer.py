"""The base class of importers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from dephy_core.errors import DephyError

if TYPE_CHECKING:
    from dephy_core.build.attributes import Attributes
    from dephy_core.build.extrapolation import Extrapolation
    from dephy_core.build.forcing import Forcing
    from dephy_core.build.initial import Initial
    from dephy_core.exchange.options import Option
    from dephy_core.model.container import Container


class MissingOptionError(DephyError):
    """A file leaves something open that only the user can say."""


@dataclass(eq=False)
class ImportJob:
    """What `Importer.define` works on. It declares the case as a case's own hooks would."""

    path: Path
    netcdf: Container
    """The file's contents; empty if it is not netCDF."""
    options: Mapping[str, Any]
    attributes: Attributes
    initial: Initial
    forcing: Forcing
    name: str
    """The case's name: set it if the file gives one. It is made safe, and `--name` overrides it."""
    notes: list[str] = field(default_factory=list)
    """Append each thing that was assumed, repaired or left out. The user is told."""
    _declared: Sequence[Option] = ()

    def require(self, option: str, why: str) -> Any:
        """Return an option's value. If it was not given, ask for it by name, saying why."""
        if self.options[option] is None:
            usage = next(each.usage for each in self._declared if each.name == option)
            raise MissingOptionError(f"{why}: say --set {usage}")
        return self.options[option]


class Importer:
    """Subclass this, and return the class from the hook `list_importers`."""

    name: ClassVar[str] = ""
    description: ClassVar[str] = ""
    options: ClassVar[Sequence[Option]] = ()

    def recognises(self, path: Path, netcdf: Container) -> bool:
        """Return whether a file is in this format, by its contents."""
        raise NotImplementedError(f"{type(self).__name__} has no recognises method")

    def define(self, job: ImportJob) -> None:
        """Declare the file's case. Raise DephyError to refuse."""
        raise NotImplementedError(f"{type(self).__name__} has no define method")

    def extrapolate(self, job: ImportJob, scm: Extrapolation) -> None:
        """Choose the SCM file's grids, as a case does. Optional."""
