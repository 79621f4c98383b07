"""What a plugin needs to read, write and report as dephy's own commands do."""

from dephy_core.arrays import Array
from dephy_core.cli.output import parse_settings, say, show_reports, warn
from dephy_core.errors import require_choice, suggest
from dephy_core.io.atomic import PathLike, staged
from dephy_core.io.cluster import computing
from dephy_core.io.namelists import read_namelist, write_namelist
from dephy_core.io.netcdf import load as load_netcdf
from dephy_core.io.netcdf import require_netcdf
from dephy_core.io.netcdf import save as save_netcdf
from dephy_core.io.progress import progress
from dephy_core.io.text import read_text
from dephy_core.model.container import Container as NetcdfFile
from dephy_core.model.container import Stored as NetcdfVariable
from dephy_core.model.drivers import container_of as as_netcdf
from dephy_core.model.metadata import parse_date
from dephy_core.model.units import convert_units

__all__ = [
    "Array",
    "NetcdfFile",
    "NetcdfVariable",
    "PathLike",
    "as_netcdf",
    "computing",
    "convert_units",
    "load_netcdf",
    "parse_date",
    "parse_settings",
    "progress",
    "read_namelist",
    "read_text",
    "require_choice",
    "require_netcdf",
    "save_netcdf",
    "say",
    "show_reports",
    "staged",
    "suggest",
    "warn",
    "write_namelist",
]
