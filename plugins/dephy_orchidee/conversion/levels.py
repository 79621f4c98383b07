"""The heights of the files to convert, in a form that the driver reads."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

import dephy
from dephy.toolkit import Array
from dephy_orchidee.conversion.sources import Sources
from dephy_orchidee.drivers.heights import DEFAULT_HEIGHTS
from dephy_orchidee.model import units
from dephy_orchidee.model.defects import DefectError, tell
from dephy_orchidee.model.forcing import Field
from dephy_orchidee.model.grid import Grid
from dephy_orchidee.model.series import constant
from dephy_orchidee.model.variables import ALMA
from dephy_orchidee.reading.coordinates import at_land
from dephy_orchidee.reading.files import File, Variable, attribute, named, numeric
from dephy_orchidee.reading.heights import height_constants, height_names
from dephy_orchidee.reading.reader import levels_field

_BOTH = (
    *("reference_height", "measurement_height_above_ground", "measurement_height", "height"),
    "ZBOT",  # CLM's
)
_TEMPERATURE = ("ZREF", "reference_height_t", *_BOTH)
_WIND = ("UREF", "reference_height_v", "reference_height_u", *_BOTH)
_IN_THE_NAME = {"t2m": 2.0, "2t": 2.0, "u10": 10.0, "10u": 10.0, "si10": 10.0}


def _in_one_file(file: File, grid: Grid, data: Variable, names: tuple[str, ...]) -> Array | None:
    coordinates = attribute(data, "coordinates").split()
    variable = named(
        numeric(file), *(each for each in coordinates if "height" in each.lower()), *names
    )
    if variable is None:
        metres = _IN_THE_NAME.get(data.name.lower())
        return None if metres is None else np.full(len(grid.cells), metres)
    found = units.scaling(attribute(variable, "units") or "m", ALMA["Levels"])
    values = at_land(file, variable, grid)
    if found is None or not (values > 0).all():
        message = "it is not a height above the ground"
        raise DefectError(file.path, "height", message, "Give --height.", variable.name)
    return values * found.factor


def _measured(sources: Sources, quantity: str, names: tuple[str, ...]) -> Array | None:
    """Return the height of a quantity at each land point, if its files give one."""
    found = [(each[0], _in_one_file(*each, names)) for each in sources.holders(quantity)]
    given = [(file, metres) for file, metres in found if metres is not None]
    for file, metres in given[1:]:
        if not np.allclose(metres, given[0][1]):
            raise _differing(file, given[0][0])
    return given[0][1] if given else None


def _differing(file: File, first: File) -> DefectError:
    message = f"its heights are not those of {first.path}"
    return DefectError(file.path, "height", message, "Convert them separately, or give --height.")


def find_heights(
    sources: Sources, fields: Mapping[str, Field]
) -> tuple[dict[str, Field], dict[str, float]]:
    """Return the heights that vary, and those that do not."""
    options, wind = sources.options, "Wind" if "Wind" in fields else "Wind_E"
    like = {"Levels": fields["Tair"], "Levels_uv": fields[wind]}
    like = {name: replace(field, comment="") for name, field in like.items()}
    if options.height is not None:
        upper = options.wind_height or options.height
        return {}, {"Height_Lev1": float(options.height), "Height_Levuv": float(upper)}
    # Heights that are given as the driver wants them are kept in that form.
    placed = [(file, grid) for file, grid, _ in sources.holders("Tair")]
    first = placed[0][0]
    constants, names = height_constants(first), height_names(first)
    for file, _ in placed[1:]:
        if (height_constants(file), height_names(file)) != (constants, names):
            raise _differing(file, first)
    levels = {name: levels_field(placed, name, like[name]) for name in names if name in like}
    if options.wind_height is not None and "Height_Lev1" in constants:
        return {}, {**constants, "Height_Levuv": float(options.wind_height)}
    if options.wind_height is None and (levels or constants):
        return levels, constants
    low = _measured(sources, "Tair", _TEMPERATURE)
    if low is None and options.wind_height is not None:
        raise dephy.DephyError(f"{sources.files[0].path}: --wind-height needs --height as well")
    if low is None:
        tell(
            f"{sources.files[0].path} gives no height, so ORCHIDEE's driver will use"
            f" {DEFAULT_HEIGHTS}. To set the heights, give --height and --wind-height."
        )
        return {}, {}
    if options.wind_height:
        high: Array | None = np.full_like(low, options.wind_height)
    else:
        high = _measured(sources, wind, _WIND)
    metres = {"Levels": low, "Levels_uv": low if high is None else high}
    if not any(np.ptp(each) for each in metres.values()):
        return {}, {"Height_Lev1": float(low[0]), "Height_Levuv": float(metres["Levels_uv"][0])}
    return {
        name: replace(field, series=constant(metres[name], field.axis.count))
        for name, field in like.items()
    }, {}
