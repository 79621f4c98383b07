"""Open what the user gives to `convert`: netCDF files, tables, and zip archives of either."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

import numpy as np

import dephy
from dephy import toolkit
from dephy_orchidee.conversion.options import Options
from dephy_orchidee.conversion.sources import holds_forcing
from dephy_orchidee.conversion.tables.site import open_table, with_tables_joined
from dephy_orchidee.model.defects import tell
from dephy_orchidee.reading.coordinates import SITES, coordinate
from dephy_orchidee.reading.files import File, in_memory, open_file, physical

_NETCDF, _TABLES = (".nc", ".nc4"), (".csv", ".dat")
_TOWER_PRODUCTS = ("FULLSET", "FLUXMET", "SUBSET", "FLUXNET", "BASE")  # the fullest first


def _at_site(file: File, lat: float, lon: float) -> File:
    """Return a site's file with the coordinates that the user gives."""
    variables, dims = dict(file.variables), tuple(filter(SITES.search, file.sizes))[:1]
    for word, value, side in (("latitude", lat, "north"), ("longitude", lon, "east")):
        while old := coordinate(replace(file, variables=variables, attrs={}), word):
            if np.prod(old.shape) > 1:
                raise dephy.DephyError(f"{file.path} has several points; leave out --lat and --lon")
            del variables[old.name]
        values = np.full([file.sizes[dim] for dim in dims], float(value))
        variables[word] = in_memory(word, dims, values, units=f"degrees_{side}")
    return replace(file, variables=variables)


def _open(path: Path, options: Options) -> File:
    if path.suffix.lower() in _NETCDF or toolkit.is_netcdf(path):
        file = toolkit.merge_expver(open_file(path), physical)
    else:
        file = open_table(path, options)
    if options.lat is not None and options.lon is not None:
        return _at_site(file, options.lat, options.lon)
    return file


def _tower_tables(members: list[str]) -> list[str]:
    """Return the hourly or half-hourly tables of an archive of FLUXNET, AmeriFlux or ICOS.

    It also holds the same weather by day, week, month and year, a reanalysis, and metadata.
    """
    for product in _TOWER_PRODUCTS:
        name = re.compile(rf"(?<!VARINFO)_{product}_H[HR]_")
        if tables := [each for each in members if name.search(PurePosixPath(each).name)]:
            return tables
    return []


def _members_to_read(path: Path, names: list[str]) -> list[str]:
    """Return the netCDF files and tables among those of an archive."""
    members = [name for name in names if name.lower().endswith(_NETCDF + _TABLES)]
    tower = _tower_tables(members)
    members = tower or members
    if not members:
        raise dephy.DephyError(
            f"{path} holds no netCDF or CSV file. GRIB is not read: download the netCDF format."
        )
    others = sorted(set(names).difference(members))
    if others and tower:
        tell(f"{path}: of its files, only {', '.join(tower)} is read")
    elif others:
        tell(
            f"{path}: these of its files are left out, because they are neither netCDF nor CSV:"
            f" {', '.join(others)}"
        )
    return members


def _open_archive(path: Path, folder: Path, options: Options) -> list[File]:
    unpacked = toolkit.unpack_zip(path, folder, partial(_members_to_read, path))
    files = []
    for copy, name in unpacked.items():
        try:
            files.append(replace(_open(copy, options), path=name))
        except dephy.DephyError as error:
            raise dephy.DephyError(str(error).replace(str(copy), str(name))) from None
    return files


def _useful(files: list[File], options: Options) -> list[File]:
    """Leave out the files of a download that hold other things, such as the soil or the waves."""
    useful = [file for file in files if holds_forcing(file, options)] or files
    for file in files:
        if not any(file is each for each in useful):
            tell(f"{file.path} has no forcing variable, and is left out")
    return useful


@contextmanager
def opened(paths: Sequence[Path], options: Options, scratch: Path) -> Iterator[list[File]]:
    """Yield the files. Archives are unpacked in `scratch`, for as long as the block lasts."""
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        files = []
        for path in paths:
            if toolkit.is_zip(path):
                files += _open_archive(path, Path(tempfile.mkdtemp(dir=folder)), options)
            else:
                files.append(_open(path, options))
        yield with_tables_joined(_useful(files, options), options)
