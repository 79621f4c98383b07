"""Made-up files in ERA5's layout, to try the plugin without an account."""

from pathlib import Path

import numpy as np

from dephy import physics, toolkit
from dephy.toolkit import Array
from dephy_era5.model import clock
from dephy_era5.model.grid import EARTH_RADIUS, EARTH_ROTATION
from dephy_era5.model.levels import PRESSURE_LEVELS, standard_temperature
from dephy_era5.model.variables import VARIABLES

_WIND = 5.0  # m/s, from the west


def _write(
    path: Path, axes: dict[str, tuple[Array, str]], fields: dict[str, Array | float]
) -> None:
    sizes = {name: len(values) for name, (values, _) in axes.items()}
    about = {"comment": "Made-up values in the layout of ERA5. These are not real data."}
    with toolkit.create_netcdf(path, sizes, about) as file:
        for name, (values, units) in axes.items():
            file.add(name, (name,), values, {"units": units})
        for name, field in fields.items():
            whole = np.broadcast_to(field, tuple(sizes.values())).astype("f4")
            units = VARIABLES[name].units or "1"
            file.add("z" if name == "orog" else name, tuple(sizes), whole, {"units": units})


def example_files(folder: toolkit.PathLike) -> list[Path]:
    """Write two small files of made-up weather in ERA5's layout, and return their paths.

    They cover 2020-06-01 from 00 to 13 UTC, and 2 degrees around 45 °N, 0 °E. A west wind of 5 m/s
    brings cooler and drier air over flat land.

    Parameters
    ----------
    folder : path
        Where to write example_levels.nc and example_surface.nc.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [path.name for path in example_files(folder)]
    ['example_levels.nc', 'example_surface.nc']
    """
    hours, lat, lon = np.arange(14.0), np.linspace(47, 43, 9), np.linspace(-2, 2, 9)
    hectopascals = np.array(PRESSURE_LEVELS[::-1], float)
    pressure = 100 * hectopascals[:, None, None]
    ta, warming = standard_temperature(pressure) + 4, 0.2 * lon
    heights = physics.height_from_pressure(pressure.ravel(), ta.ravel(), 0, 100_100.0)
    # The slope of the pressure levels that balances the wind: dPhi/dy = -f u.
    cosines = np.cos(np.radians(lat[:, None])) - np.cos(np.radians(45))
    slope = 2 * EARTH_ROTATION * EARTH_RADIUS * _WIND * cosines
    sun = np.maximum(np.sin(np.pi * (hours[:, None, None] - 5.5) / 14), 0)
    on_levels: dict[str, Array | float] = {
        "z": physics.G * (100 + heights[:, None, None]) + slope,
        "t": ta + warming,
        "q": 3e-6 + 0.008 * (pressure / 1e5) ** 4 * (1 + 0.02 * lon),
        "u": _WIND + 0.01 * lon,
        "v": 0.01 * lon,
        "w": 0.02 * np.sin(np.pi * pressure / 1e5) ** 2,
        "o3": 5e-8 + 1e-5 * np.exp(-(np.log(pressure / 1500) ** 2)),
        "clwc": 0.0,
        "ciwc": 0.0,
    }
    at_surface: dict[str, Array | float] = {
        "sp": 100_100.0 * np.exp(slope / (physics.RD * 291)),
        "orog": 100 * physics.G,
        "lsm": 1.0,
        "skt": 290 + 8 * sun + warming,
        "t2m": 291 + sun + warming,
        "d2m": 284.0,
        "u10": 0.6 * _WIND,
        "v10": 0.0,
        "sshf": -clock.HOUR * (150 * sun - 10),
        "slhf": -clock.HOUR * 250 * sun,
        "fsr": 0.1,
    }
    time = {"valid_time": (hours, "hours since 2020-06-01")}
    place = {"latitude": (lat, "degrees_north"), "longitude": (lon, "degrees_east")}
    names = ["example_levels.nc", "example_surface.nc"]
    with toolkit.staged(folder) as stage:
        _write(
            stage / names[0], time | {"pressure_level": (hectopascals, "hPa")} | place, on_levels
        )
        _write(stage / names[1], time | place, at_surface)
    return [Path(folder, name) for name in names]
