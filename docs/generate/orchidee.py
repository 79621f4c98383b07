"""Draw docs/images/orchidee.png from a synthetic forcing that is timed as WFDEI is."""

import tempfile
from pathlib import Path

import numpy as np
import xarray as xr
from PIL import Image

import dephy_orchidee
from dephy.physics import cos_zenith

LAT, LON = 49.25, 0.25
PICTURE = Path(__file__).resolve().parents[1] / "images" / "orchidee.png"


def synthetic() -> xr.Dataset:
    """Return three cloudless days: scalars at the stamps, fluxes over the 3 hours before them."""
    hours = np.arange(0.0, 75, 3)
    before = hours[:, None] - np.arange(0.5, 180) / 60
    sun = cos_zenith(np.datetime64("2002-06-20") + (3600 * before).astype("m8[s]"), LAT, LON)

    def warmth(time: np.ndarray) -> np.ndarray:
        return np.cos(2 * np.pi * (time - 15) / 24)

    scalars = {
        "Tair": (289 + 5 * warmth(hours), "K"),
        "Qair": (0.007, "kg/kg"),
        "PSurf": (101_000, "Pa"),
        "Wind": (3, "m/s"),
    }
    fluxes = {
        "SWdown": (950 * sun.clip(0).mean(axis=1), "W/m2"),
        "LWdown": (330 + 25 * warmth(before).mean(axis=1), "W/m2"),
        "Rainf": (0, "kg/m2/s"),
        "Snowf": (0, "kg/m2/s"),
    }
    forcing = xr.Dataset(
        coords={
            "time": ("time", hours, {"units": "hours since 2002-06-20 00:00:00"}),
            "lat": ("lat", [LAT], {"units": "degrees_north"}),
            "lon": ("lon", [LON], {"units": "degrees_east"}),
        }
    )
    for method, variables in (("instantaneous", scalars), ("mean(end)", fluxes)):
        for name, (values, units) in variables.items():
            column = (values + 0 * hours)[:, None, None]
            attrs = {"units": units, "cell_methods": f"time: {method}"}
            forcing[name] = (("time", "lat", "lon"), column, attrs)
    return forcing


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        synthetic().to_netcdf(path := Path(folder) / "synthetic.nc", unlimited_dims=["time"])
        dephy_orchidee.plot(
            path,
            PICTURE,
            date="2002-06-21",
            variables=["SWdown", "LWdown", "Tair"],
            title="A synthetic 3-hourly forcing, timed as WFDEI (not WFDEI data)",
        )
    Image.open(PICTURE).convert("RGB").quantize(64).save(PICTURE, optimize=True)
