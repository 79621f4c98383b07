"""What a plugin needs to read, write and report as dephy's own commands do."""

from dephy_core.arrays import Array
from dephy_core.cli.output import parse_settings, say, show_reports, warn
from dephy_core.errors import require_choice, suggest
from dephy_core.io.atomic import PathLike, staged
from dephy_core.io.cluster import computing
from dephy_core.io.netcdf import require_netcdf
from dephy_core.io.progress import progress
from dephy_core.io.text import read_text
from dephy_core.model.metadata import parse_date
from dephy_core.model.units import convert_units

__all__ = [
    "Array",
    "PathLike",
    "computing",
    "convert_units",
    "parse_date",
    "parse_settings",
    "progress",
    "read_text",
    "require_choice",
    "require_netcdf",
    "say",
    "show_reports",
    "staged",
    "suggest",
    "warn",
]
