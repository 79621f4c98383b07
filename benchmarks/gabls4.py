"""The speed and memory of GABLS4 fields: `python benchmarks/gabls4.py` (needs 5 GB of disk)."""

import sys
import tempfile
from pathlib import Path

import netCDF4
import numpy as np

from harness import DEPHY, finish, judge, measure

NX, NY, NZ = 512, 512, 256
DX, DZ = 2.0, 1.9  # m; every level is under the cut at 500 m
COPY = "import sys, xarray; xarray.open_dataset(sys.argv[1]).to_netcdf(sys.argv[2])"


def generate(path: Path) -> None:
    """Write one record of u, v, w, thl and qt on a staggered grid, laid out as DALES does."""
    random = np.random.default_rng(0)
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("time", None)
        file.createVariable("time", "f4", "time")[:] = [18000]
        file["time"].units = "s"
        for axis, size, step in (("x", NX, DX), ("y", NY, DX), ("z", NZ, DZ)):
            for suffix, shift in (("t", 0.5), ("m", 0.0)):
                name = axis + suffix
                file.createDimension(name, size)
                file.createVariable(name, "f4", name)[:] = (np.arange(size) + shift) * step
        for name, dims, mean, spread in (
            ("u", "zt yt xm", 0.25, 1),
            ("v", "zt ym xt", 1.5, 1),
            ("w", "zm yt xt", 0, 1),
            ("thl", "zt yt xt", 277, 1),
            ("qt", "zt yt xt", 2e-4, 1e-5),
        ):
            variable = file.createVariable(name, "f4", ("time", *dims.split()), fill_value=-999)
            for k in range(0, NZ, 16):
                variable[0, k : k + 16] = mean + spread * random.random((16, NY, NX), np.float32)


def main(folder: Path) -> None:
    native = folder / "fielddump.000.000.001.nc"
    generate(native)
    copy = measure(sys.executable, "-c", COPY, native, folder / "copy.nc", repeat=3)
    (folder / "copy.nc").unlink()
    print(f"copy {NX} x {NY} x {NZ} with xarray: {copy.seconds:.2f} s, {copy.megabytes:.0f} MB")
    names = ("--institute", "XX", "--model", "BENCH", "--experiment", "exp1")
    submit = measure(
        *(*DEPHY, "gabls4", "submit", native, "--model-map", "dales", *names),
        *("--stage", "stage2", "--version", "v01", "--set", "cu=1", "--set", "cv=3"),
        *("-o", folder / "submission"),
        repeat=3,
    )
    judge("gabls4 submit", submit.seconds / copy.seconds, 2, "x the copy")
    judge("gabls4 submit", submit.megabytes, 1500, "MB")
    check = measure(*DEPHY, "gabls4", "check", folder / "submission", repeat=1)
    print(f"gabls4 check: {check.seconds:.2f} s")
    judge("gabls4 check", check.megabytes, 1500, "MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
    finish()
