"""A file in the making: written block by block, or given as a lazy Dataset.

Its variables of two dimensions or more are read by slices of their first, and the others whole.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import dephy
from dephy import toolkit
from dephy_orchidee.model.series import blocks
from dephy_orchidee.reading.files import File, Variable, numeric

if TYPE_CHECKING:
    import xarray as xr

_DISK_CHUNK_VALUES = 2**16


def _slices(variable: Variable, chunk: int | None) -> list[slice]:
    count, *others = variable.shape
    return [slice(*block) for block in blocks(count, math.prod(others), chunk)]


def as_dataset(file: File, chunk: int | None = None) -> "xr.Dataset":
    """Return a file with decoded dates, and with Dask arrays for what varies in time."""
    import xarray as xr
    from dask.array import concatenate, from_delayed
    from dask.delayed import delayed

    variables = {}
    for name, each in file.variables.items():
        if "cell_methods" in each.attrs:
            read = delayed(each.raw, pure=False, traverse=False)
            shaped = [(s, (s.stop - s.start, *each.shape[1:])) for s in _slices(each, chunk)]
            data = concatenate([from_delayed(read(s), shape, each.dtype) for s, shape in shaped])
        else:
            data = each.raw(...)
        variables[name] = xr.Variable(each.dims, data, each.attrs)
    dataset = xr.decode_cf(xr.Dataset(variables, attrs=file.attrs), decode_timedelta=False)
    for variable in dataset.variables.values():
        variable.encoding.pop("missing_value", None)
    return dataset


def write(file: File, path: Path, chunk: int | None = None) -> None:
    """Write a netCDF-4 file. Workers compute, and this process alone writes. Callers stage it."""
    large = [each for each in numeric(file) if len(each.dims) > 1]
    parts = [(part, each) for each in large for part in _slices(each, chunk)]
    # In the order of time, so that what several variables read is still in the disk's cache.
    parts.sort(key=lambda pair: pair[0].start)
    tasks = [partial(each.raw, part) for part, each in parts]
    attrs = {key: value for key, value in file.attrs.items() if not key.startswith("_")}
    with (
        toolkit.create_netcdf(
            path, file.sizes, attrs, unlimited=file.unlimited, prefill=False
        ) as out,
        closing(toolkit.compute_in_batches(tasks, f"Writing {path.name}")) as results,
    ):
        for name, each in file.variables.items():
            chunks = None
            if each.dims and each.dims[0] in file.unlimited and 0 not in each.shape:
                records = _DISK_CHUNK_VALUES // math.prod(each.shape[1:])
                chunks = (min(max(records, 1), each.shape[0]), *each.shape[1:])
            out.define(name, each.dims, each.dtype, each.attrs, chunks=chunks)
            if each not in large and 0 not in each.shape:
                out.write(name, each.raw(...))
        for (part, each), values in zip(parts, results, strict=True):
            out.write(each.name, values, part)


@contextmanager
def staged_output(
    output: toolkit.PathLike, inputs: Sequence[Path], scheduler: str | None = None
) -> Iterator[Path]:
    """Yield the path at which to write `output`. What is written there and beside it then moves.

    What could otherwise be refused only after the work is refused at once.
    """
    path = Path(output)
    if path.is_dir():
        raise dephy.DephyError(f"{path} is a folder. Give the name of a file in it.")
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise dephy.DephyError(
            f"{path} is an input and will not be overwritten. Choose another name for the output."
        )
    with toolkit.computing(scheduler), toolkit.staged(path.parent, inputs=inputs) as stage:
        yield stage / path.name
