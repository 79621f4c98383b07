"""The one way in: from any source to a Sounding."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, Unpack

import numpy as np

from dephy_core.arrays import Array
from dephy_core.errors import DephyError, DephyWarning, error_prefix, require_choice
from dephy_core.io.atomic import existing_file
from dephy_core.io.netcdf.library import is_netcdf
from dephy_core.io.netcdf.reading import open_netcdf
from dephy_core.io.soundings import ascent, conversions
from dephy_core.io.soundings.arrays import mapping_listing, variables_listing
from dephy_core.io.soundings.columns import in_si_units, recognise
from dephy_core.io.soundings.headings import PROFILES
from dephy_core.io.soundings.records import (
    Datum,
    Listing,
    Sounding,
)
from dephy_core.io.soundings.station import STATION, station_of, with_ground
from dephy_core.io.tables.table import TableOptions
from dephy_core.io.tables.workbook import table_text
from dephy_core.model.dates import parse_date
from dephy_core.model.field import Axis

# A table with no other headings is a case's own definition, and every column of it stands.
_DEFINITION_HEADINGS = (
    *PROFILES,
    *("z", "height", "p", "pressure", "t", "temp", "temperature", "rh", "u", "v"),
)


def _chosen(dates: Sequence[datetime | None], launch: int | str | datetime | None) -> int:
    """Return the index of the sounding that the user asks for."""
    if launch is None and len(dates) == 1:
        return 0
    if launch is not None and str(launch).isdigit() and len(str(launch)) < 8:
        if 1 <= int(str(launch)) <= len(dates):
            return int(str(launch)) - 1
    elif launch is not None and parse_date(launch) in dates:
        return dates.index(parse_date(launch))
    listed = [f"{n}: {date:%Y-%m-%d %H:%M}" for n, date in enumerate(dates, 1) if date]
    shown = listed if len(listed) <= 6 else [*listed[:4], "...", listed[-1]]
    problem = "choose one" if launch is None else f"none is {launch!r}; choose one"
    held = "1 sounding" if len(dates) == 1 else f"{len(dates)} soundings"
    if shown:
        held += f" ({', '.join(shown)})"
    raise DephyError(f"it holds {held}: {problem} by its number or date, with launch= or --launch")


def _first_date(listing: Listing, rows: ascent.Rows) -> datetime | None:
    for values in listing.columns.values():
        if values.dtype.kind == "M" and len(dates := values[rows][~np.isnat(values[rows])]):
            return dates.min().astype("datetime64[s]").item()
    return listing.date


def _axis(columns: Mapping[str, Array], is_definition: bool) -> Axis:
    """Return a definition's first coordinate, and a sonde's heights, which are the finer."""
    counts = {name: np.isfinite(columns[name]).sum() for name in columns if name in ("zh", "pa")}
    if not counts:
        raise DephyError("it has no height and no pressure on any row")
    if is_definition:
        return "zh" if next(iter(counts)) == "zh" else "pa"
    return "zh" if counts.get("zh", 0) >= 0.5 * counts.get("pa", 0) else "pa"


def _usable(columns: dict[str, Array], headings: Mapping[str, str]) -> dict[str, Array]:
    """Return the columns without those that hold too few values to make a profile."""
    counts = {name: np.isfinite(values).sum() for name, values in columns.items()}
    needed = 2 if max(counts.values()) > 3 else 1
    empty = [name for name, count in counts.items() if count < needed]
    if lost := [headings.get(name, name) for name in empty]:
        message = (
            f"these columns of the sounding are all but empty, and not used: {', '.join(lost)}"
        )
        warnings.warn(message, DephyWarning, stacklevel=2)
    return {name: values for name, values in columns.items() if name not in empty}


def _to_sounding(
    listing: Listing, launch: Any, units: Mapping[str, str], datum: Datum | None
) -> Sounding:
    """Recognise the columns, keep one ascent, convert it, and find its ground."""
    found = recognise(listing, units)
    headings = {quantity: heading for quantity, (heading, _) in found.items()}
    is_definition = all(heading.lower() in _DEFINITION_HEADINGS for heading in headings.values())
    every = in_si_units(listing, found)
    columns = _usable({name: x for name, x in every.items() if name not in STATION}, headings)
    axis = _axis(columns, is_definition)
    if (columns.get("pa", np.ones(1)) <= 0).any():
        raise DephyError(
            "a pressure is 0 or less; if it means no value, empty that cell or say missing="
        )
    columns = ascent.with_both_coordinates(columns)

    parts = ascent.launches(columns[axis], axis)
    dates = [_first_date(listing, rows) for rows in parts]
    number = _chosen(dates, launch)
    rows = parts[number]
    columns = ascent.way_up({name: values[rows] for name, values in columns.items()}, axis)
    columns = _usable(columns, headings)

    columns = conversions.with_wind_components(columns)
    if not is_definition:
        columns = conversions.with_mixing_ratio(conversions.with_one_form_of_each(columns))
    columns = _usable(columns, headings)
    ascent.refuse_jumps(columns, axis, is_definition)
    if columns.keys() <= {axis}:
        raise DephyError("it has levels, but no temperature, humidity or wind")
    station = station_of(listing, {name: values[rows] for name, values in every.items()})
    heights = found.get("zh") or found.get("geopotential")
    by_heading = heights[1].heights_above if heights else None
    return with_ground(
        Sounding(
            columns=columns,
            axis=axis,
            heights_above=datum or listing.heights_above or by_heading,
            surface_pressure=station.get("ps"),
            altitude=station.get("orog"),
            lat=station.get("lat"),
            lon=station.get("lon"),
            date=dates[number],
        )
    )


def read_sounding(
    source: Any,
    *,
    launch: int | str | datetime | None = None,
    units: Mapping[str, str] | None = None,
    heights_above: Datum | None = None,
    **options: Unpack[TableOptions],
) -> Sounding:
    """Read one sounding, and convert it to the format's variables and units.

    Columns are known by their headings, short or in words. A dew point or a relative humidity
    becomes a mixing ratio, and a speed with a direction becomes two components. Each column may
    have gaps of its own. Rows that go down again are left out. `Initial.sounding` takes the result.

    Parameters
    ----------
    source : path, Table, DataFrame, Dataset or mapping of arrays
        A file may be a University of Wyoming listing (text, HTML or CSV), a netCDF file such as
        ARM's, an input_sounding, a prof.inp, or a table with headings (text or .xlsx).
    launch : int, str or datetime, optional
        Which sounding to take from a source that holds several: its number from 1, or its date.
    units : mapping of str to str, optional
        The unit of a column, by its heading, such as `{"speed": "knot"}`. It replaces the source's.
    heights_above : {"sea", "ground"}, optional
        What the heights are counted from, where the source does not say.
    **options
        For a text file or a workbook, those of `read_table`. Empty cells, "NA" and the usual fill
        values such as -9999 are gaps without `missing`.

    Returns
    -------
    Sounding
        The profiles in SI units, with the surface pressure, place and date if the source has them.

    Examples
    --------
    >>> sonde = {"p (hPa)": [966, 850], "Wind speed (kt)": [10, 20], "Wind direction": [270, 180]}
    >>> sounding = read_sounding(sonde)
    >>> sounding.columns["ua"].round(2), sounding.columns["va"].round(2)
    (array([5.14, 0.  ]), array([ 0.  , 10.29]))
    """
    for option in options:
        require_choice("option", option, TableOptions.__annotations__)
    if heights_above is not None:
        require_choice("origin of heights", heights_above, ("sea", "ground"))
    if not isinstance(source, str | os.PathLike):
        return _to_sounding(_array_listing(source, options), launch, units or {}, heights_above)
    from dephy_core.io.soundings.text_files import text_launches  # a case's own table needs none

    path = existing_file(source)
    opened = open_netcdf(path) if is_netcdf(path) else table_text(path)
    with error_prefix(path):
        if not isinstance(opened, str):
            listing = _array_listing(opened, options)
        elif len(launches := text_launches(path, opened, options)) > 1:
            listing, launch = (
                launches[_chosen([each.date for each in launches], launch)].read(),
                None,
            )
        else:
            listing = launches[0].read()
        return _to_sounding(listing, launch, units or {}, heights_above)


def _array_listing(source: Any, options: TableOptions) -> Listing:
    if options:
        raise DephyError(
            f"{', '.join(options)}= is for a text file, and this source is not one: leave that out"
        )
    if isinstance(getattr(source, "variables", None), Mapping):
        return variables_listing(source.variables)
    if not hasattr(source, "items") or getattr(source, "ndim", 2) != 2:
        raise DephyError(
            f"a sounding is a file, a Table, a DataFrame or a Dataset, not {source!r:.60}"
        )
    return mapping_listing(source)
