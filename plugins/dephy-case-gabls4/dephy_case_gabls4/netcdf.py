"""Access to netCDF files, safe from Dask's threads."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from dephy import DephyError
from dephy.toolkit import Array, require_netcdf

LOCK = threading.RLock()
"""Held around every call into the netCDF library, which is not thread-safe."""
MAX_VALUES = 50_000_000
"""The size of the largest series or profile variable."""
SLAB_VALUES = 8_000_000
_BATCH_VALUES = 4 * SLAB_VALUES
_MOST_HELD = 32
_LARGEST_SLAB = 70_000_000


_held: dict[Path, Any] = {}


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError, UnicodeEncodeError) as error:
        if isinstance(error, UnicodeEncodeError) or "\\" in path.resolve().as_posix():
            raise DephyError(
                f"netCDF cannot open {path}: rename it, with no backslash or undecodable character"
            ) from error
        cause = getattr(error, "strerror", None) or error
        raise DephyError(f"cannot read {path}: it is truncated or damaged ({cause})") from error


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """Open a file for reading, holding the lock."""
    require_netcdf(path)
    with LOCK, _explained(path):
        if path in _held:
            yield _held[path]
        else:
            with netCDF4.Dataset(path.resolve()) as file:
                yield file


@contextmanager
def holding(paths: Iterable[Path]) -> Iterator[None]:
    """Keep some of these files open meanwhile: one with many variables is slow to open."""
    own = [path for path in dict.fromkeys(paths) if path not in _held][:_MOST_HELD]
    try:
        for path in own:
            with LOCK, _explained(path):
                _held[path] = netCDF4.Dataset(path.resolve())
        yield
    finally:
        with LOCK:
            for path in _held.keys() & set(own):
                _held.pop(path).close()


def is_numeric(variable: Any) -> bool:
    """Return whether a variable holds plain numbers."""
    return isinstance(variable.datatype, np.dtype) and variable.datatype.kind in "iuf"


def numbers(variable: Any, index: Any = Ellipsis) -> Array:
    """Return unpacked values, NaN where they are missing. Single precision stays single."""
    values = np.ma.asarray(variable[index])
    return np.ma.filled(values if values.dtype == np.float32 else values.astype(float), np.nan)


def require_modest(variable: Any, path: Path) -> None:
    """Refuse a variable that is too large to be read whole."""
    if variable.size > MAX_VALUES:
        raise DephyError(
            f"{path}: {variable.name} has {variable.size:,} values; the limit is {MAX_VALUES:,}"
        )


def whole(variable: Any, path: Path) -> Array:
    """Return all of a variable, as doubles."""
    require_modest(variable, path)
    return numbers(variable).astype(float)


def chunk_lengths(variable: Any) -> dict[str, int]:
    """Return how many points of each dimension are compressed together."""
    chunks = variable.chunking()
    packed = isinstance(chunks, list) and any((variable.filters() or {}).values())
    return dict(zip(variable.dimensions, chunks, strict=True)) if packed else {}


def slabs(count: int, plane: int, chunk: int = 1) -> list[slice]:
    """Cut `count` planes of `plane` values into slabs, of whole chunks if memory allows."""
    plane = max(plane, 1)
    thickness = max(1, SLAB_VALUES // plane)
    thickness = min(-(-thickness // chunk) * chunk, max(1, _LARGEST_SLAB // plane))
    return [slice(k, min(k + thickness, count)) for k in range(0, count, thickness)]


def streamed(
    function: Callable[..., Any], jobs: Iterable[tuple[int, Sequence[Any]]]
) -> Iterator[Any]:
    """Yield `function(*arguments)` for each (size, arguments), computed by Dask in small batches.

    The batches bound what this process holds, however large the fields are.
    """
    from dask import config, threaded
    from dask.base import compute
    from dask.delayed import delayed

    # Left to choose, Dask would import distributed just to learn that there is no client.
    local = "distributed" not in sys.modules and not config.get("scheduler", None)
    scheduler = threaded.get if local else None
    batch: list[Any] = []
    held = 0
    for size, arguments in jobs:
        # Wrapped, so that Dask does not look for tasks inside the arguments.
        batch.append(delayed(_Call(function, arguments), pure=False)())
        held += size
        if held >= _BATCH_VALUES:
            yield from compute(*batch, scheduler=scheduler)
            batch, held = [], 0
    yield from compute(*batch, scheduler=scheduler)


class _Call:
    def __init__(self, function: Callable[..., Any], arguments: Sequence[Any]) -> None:
        self._function, self._arguments = function, arguments

    def __call__(self) -> Any:
        return self._function(*self._arguments)
