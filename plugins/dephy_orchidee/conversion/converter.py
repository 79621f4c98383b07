"""The steps of a conversion."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

import dephy
from dephy import toolkit
from dephy_orchidee.checking.checker import findings
from dephy_orchidee.checking.inspection import Inspection
from dephy_orchidee.checking.rules import names, solar, space, time, totals, values
from dephy_orchidee.checking.weather import Weather
from dephy_orchidee.conversion.derivation import derive, require_same_records
from dephy_orchidee.conversion.inputs import opened
from dephy_orchidee.conversion.levels import find_heights
from dephy_orchidee.conversion.options import Options
from dephy_orchidee.conversion.repairs import repaired
from dephy_orchidee.conversion.sources import Sources
from dephy_orchidee.conversion.timing import positioned
from dephy_orchidee.model.clock import as_date, new_year
from dephy_orchidee.model.defects import counted, sentence, tell
from dephy_orchidee.model.forcing import Forcing
from dephy_orchidee.model.variables import QUANTITIES
from dephy_orchidee.reading.files import Paths, listed, open_file
from dephy_orchidee.reading.gather_index import DEFAULT_BASE
from dephy_orchidee.writing.layout import as_file
from dephy_orchidee.writing.output import staged_output, write

_HEADER_RULES = (names.height, space.grid, space.irregular, time.time_step)
_WEATHER_RULES = (
    solar.night_shortwave,
    solar.excess_shortwave,
    totals.precipitation_total,
    totals.shortwave_total,
    values.frozen,
)


def _records(forcing: Forcing, first: int, count: int) -> Forcing:
    return replace(forcing, fields={n: f.window(first, count) for n, f in forcing.fields.items()})


def _with_accumulations_told(forcing: Forcing, sources: Sources) -> Forcing:
    """Tell what was done to each total, and leave out a first record that stays unknown."""
    if unused := sources.options.accumulation.keys() - sources.used.keys():
        used = ", ".join(name for name in sources.used if QUANTITIES[name].is_flux)
        raise dephy.DephyError(
            f"--accumulation names {min(unused)}, but that is not among the fluxes that were read:"
            f" {used}"
        )
    alike: dict[str, list[str]] = {}
    for name, found in sources.used.items():
        if found.note:
            alike.setdefault(found.note, []).append(name)
    notes = []
    for note, fluxes in alike.items():
        parts = [sources.used[name].part for name in fluxes]
        notes.append(f"{', '.join(part.variable.name for part in parts)}: {note}")
        advice = (
            ""
            if fluxes[0] in sources.options.accumulation
            else f" If that is wrong, give --accumulation {fluxes[0]}=none."
        )
        tell(f"{parts[0].file.path}: {notes[-1]}.{advice}")
    if sources.starts_unknown:
        forcing = _records(forcing, 1, forcing.fields["Tair"].axis.count - 1)
        notes.append(
            "the first record is left out, because its own share of the accumulated total is"
            " unknown"
        )
        tell(f"{sources.files[0].path}: {notes[-1]}")
    return forcing.with_history(*notes) if notes else forcing


def _assembled(sources: Sources) -> Forcing:
    """Return the forcing that the sources make, before any value is repaired."""
    fields = positioned(sources, derive(sources))
    levels, constants = find_heights(sources, fields)
    temperature, first = fields["Tair"], sources.files[0].path
    for name, field in fields.items():
        require_same_records(name, field, "Tair", temperature)
    attrs = sources.used["Tair"].part.file.attrs
    forcing = Forcing(sources.grid, fields | levels, constants, attrs)
    forcing = _with_accumulations_told(forcing, sources)
    if (point := sources.options.point) is not None:
        if point > (count := len(forcing.grid.cells)):
            raise dephy.DephyError(f"{first} has {counted(count, 'land point')}, not {point}")
        forcing = forcing.only(point - 1)
    return forcing


def _years(forcing: Forcing) -> dict[int, Forcing]:
    """Split by the year of the stamps. A lone record joins its neighbours: it has no step."""
    axis = forcing.fields["Tair"].axis
    first, last = (as_date(moment, axis.calendar).year for moment in axis.stamps[[0, -1]])
    turns = [new_year(year, axis.calendar) for year in range(first + 1, last + 1)]
    starts = dict(enumerate([0, *np.searchsorted(axis.stamps, turns).tolist()], first))
    if len(starts) > 1 and starts[last] == axis.count - 1:
        del starts[last]
    if starts.get(first + 1) == 1:
        starts[first + 1] = starts.pop(first)
    spans = pairwise([*starts.values(), axis.count])
    return {year: _records(forcing, a, b - a) for year, (a, b) in zip(starts, spans, strict=True)}


def _tell_weather(weather: Weather, source: Path, target: Path, utc_offset: float) -> None:
    """Warn of what is suspicious in the values that were written."""
    if weather.daylight and weather.shift:
        if shifted := solar.explain_shift(weather.daylight, weather.shift, utc_offset):
            tell(sentence(f"{source}, even after the conversion", shifted))
    for finding in findings(_WEATHER_RULES, weather):
        if finding.severity != "note":
            tell(sentence(target, finding))


def convert(
    paths: Paths,
    output: toolkit.PathLike,
    *,
    mapping: Mapping[str, str] | None = None,
    utc_offset: float | None = None,
    position: str | None = None,
    scalars: str | None = None,
    accumulation: Mapping[str, str] | None = None,
    lat: float | None = None,
    lon: float | None = None,
    height: float | None = None,
    wind_height: float | None = None,
    snow_threshold: float = 273.15,
    fill_gaps: int = 0,
    point: int | None = None,
    index_base: int = DEFAULT_BASE,
    per_year: bool = False,
    missing: Sequence[str] = (),
    decimal: str | None = None,
    dayfirst: bool | None = None,
    scheduler: str | None = None,
    chunk: int | None = None,
) -> list[Path]:
    """Write netCDF files or a site's tables as a forcing that ORCHIDEE reads rightly.

    Whatever is assumed or repaired is told in a `dephy.DephyWarning`. The totals of precipitation
    and shortwave are printed on standard error: read them, since a wrong unit shows there first.

    Parameters
    ----------
    paths : path or list of paths
        The files, which may be split by date, by variable or both, and may be in zip archives.
    output : path
        The netCDF file to write.
    mapping : dict, optional
        The column or variable of a quantity, and its unit: {"Tair": "TA:degC", "time": "Day"}.
    utc_offset : float, optional
        The hours by which the input's clock is ahead of UTC. It is never guessed.
    position : {"start", "centre", "end"}, optional
        Where the stamps of means stand in their intervals. By default the files or the sun tell.
    scalars : {"instantaneous", "mean"}, optional
        What temperature, humidity, pressure and wind are.
    accumulation : dict, optional
        How a flux is summed, where its values leave that open: {"Precip": "running"}. It is
        "none" (each value is its own record's), "running" (a gauge), "last-hour" (ERA5 with times
        left out), or the time on the input's clock at which it restarts each day, such as "06:00".
    lat, lon : float, optional
        The site, in degrees north and east.
    height, wind_height : float, optional
        The heights of the measurements, in m above the ground. `height` alone sets both.
    snow_threshold : float, optional
        The temperature in K below which total precipitation is snow.
    fill_gaps : int, optional
        The longest gap to fill, in records. By default a gap stops the conversion.
    point : int, optional
        The only land point to take, counted from 1.
    index_base : {0, 1}, optional
        What the input's gather index counts from. Unless you give it or the file proves it, 1 is
        assumed with a warning.
    per_year : bool, optional
        Whether to write one file a year, such as OUT_2005.nc.
    missing : list of str, optional
        What else means no value in a table, besides empty cells, NA, -9999 and their like.
    decimal : {".", ","}, optional
        A table's decimal mark, where its numbers leave it open.
    dayfirst : bool, optional
        Whether 01/02/2005 is in February, where a table's dates leave it open.
    scheduler : str, optional
        The address of a dask.distributed cluster to compute on, such as "tcp://host:8786".
    chunk : int, optional
        The number of records in a block. By default a block has a few megabytes.

    Returns
    -------
    list of Path
        The files written.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> scratch = tempfile.TemporaryDirectory()
    >>> folder = pathlib.Path(scratch.name)
    >>> _ = (folder / "station.csv").write_text(
    ...     "time,Tair (degC),RH (%),PSurf (hPa),Wind (m/s),SWdown (W/m2),LWdown (W/m2),P (mm)\\n"
    ...     "2002-06-20 00:00,12,80,990,3,0,330,0\\n"
    ...     "2002-06-20 01:00,11,85,990,3,0,330,1.8\\n"
    ...     "2002-06-20 02:00,10,90,990,2,0,330,0\\n"
    ... )
    >>> site = {"lat": 49.25, "lon": 0.25, "height": 2, "position": "end"}
    >>> [path.name for path in convert(folder / "station.csv", folder / "forcing.nc", **site)]
    ['forcing.nc']
    >>> scratch.cleanup()
    """
    options = Options.among(locals())
    inputs, target = listed(paths), Path(output)
    history = f"dephy orchidee convert: from {', '.join(path.name for path in inputs)}"
    if utc_offset:
        history += f", whose stamps were UTC{utc_offset:+g}"
    with (
        staged_output(target, inputs, scheduler) as staged,
        opened(inputs, options, staged.parent) as files,
    ):
        forcing = _assembled(Sources(files, options)).with_history(history)
        forcing, surveys = repaired(forcing, fill_gaps, chunk)
        parts = {target.name: forcing}
        if per_year:
            parts = {f"{target.stem}_{y}{target.suffix}": f for y, f in _years(forcing).items()}
        for name, part in parts.items():
            write(as_file(part), staged.with_name(name), chunk)
        weather = Weather({name: forcing.fields[name] for name in surveys}, forcing.grid)
        weather.surveys = surveys
        _tell_weather(weather, inputs[0], target, utc_offset or 0.0)
        name = max(parts, key=lambda each: parts[each].fields["Tair"].axis.count)
        for finding in findings(_HEADER_RULES, Inspection(open_file(staged.with_name(name)))):
            tell(sentence(target.with_name(name), finding))
    for line in totals.summary(weather):
        toolkit.say(line, err=True)
    return [target.with_name(name) for name in parts]
