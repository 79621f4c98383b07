"""The door to the netCDF library: one lock, and files that are opened and closed under it.

The library is not thread-safe. No `netCDF4.Dataset` leaves this package, and none is left for the
garbage collector to close, since that could happen in any thread and without the lock.
"""

import inspect
import os
import sys
import threading
import weakref
from collections.abc import Generator, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from dephy_core.errors import DephyError, error_prefix
from dephy_core.io.atomic import PathLike, existing_file
from dephy_core.io.netcdf.classic_header import require_complete

_CLASSIC_MAGIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_OTHER_MAGIC = {
    b"\x1f\x8b": "it is compressed: gunzip it first",
    b"version https": (
        "it is an LFS pointer, which only stands for the real file: run git lfs pull"
    ),
}
_MOST_KEPT_OPEN = 32

_lock = threading.Lock()
_this_thread = threading.local()
_kept_open: dict[Path, Any] = {}


def _start_forked_process() -> None:
    _kept_open.clear()  # their position in the file would be shared with the parent
    _lock.release()


if sys.platform != "win32":
    # A fork waits for the call in progress, or the child would inherit half of it.
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_start_forked_process
    )


@cache
def _default_locks(store: type) -> list[Any]:
    lock = inspect.signature(store).parameters["lock"].default
    return list(getattr(lock, "locks", [lock]))


def locked() -> AbstractContextManager[None]:
    """Keep every other thread out of the netCDF library. This must not be nested.

    xarray calls the same library, for instance to write lazy arrays while dephy reads them. So
    once it is imported, the default locks of its netCDF store are held too.
    """
    # Ctrl-C at the very start or end of a `with` skips its exit. The locks then stay held, and
    # the clean-up that follows would wait for them for ever.
    earlier = _this_thread.last_hold() if hasattr(_this_thread, "last_hold") else None
    if earlier is not None and earlier.gi_suspended:
        earlier.close()
    hold = _hold_the_locks()
    _this_thread.last_hold = weakref.ref(hold)
    return contextmanager(lambda: hold)()


def _hold_the_locks() -> Generator[None, None, None]:
    store = getattr(sys.modules.get("xarray.backends"), "NetCDF4DataStore", None)
    locks: list[Any] = _default_locks(store) if store else [threading.Lock()]
    first, *others = locks
    with _lock:
        while True:
            # xarray takes its locks in no fixed order: never wait for one while holding another.
            with first, ExitStack() as held:
                for lock in others:
                    if not lock.acquire(False):
                        break
                    held.callback(lock.release)
                else:
                    yield
                    return
            first, *others = *others, first


def _first_bytes(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(2056)


def is_netcdf(path: PathLike) -> bool:
    """Return whether a file begins as a netCDF file does, whatever its name.

    Parameters
    ----------
    path
        A file. It is an error if it does not exist.

    Examples
    --------
    >>> is_netcdf(__file__)
    False
    """
    start = _first_bytes(existing_file(path))
    is_hdf5 = any(start.startswith(b"\x89HDF", offset) for offset in (0, 512, 1024, 2048))
    return is_hdf5 or start.startswith(_CLASSIC_MAGIC)


def require_netcdf(path: PathLike) -> Path:
    """Return the path of a complete netCDF file, or raise a `DephyError` that says why it is not.

    Parameters
    ----------
    path
        The file. A NETCDF3 file must be as long as its header declares.

    Examples
    --------
    >>> require_netcdf("absent.nc")
    Traceback (most recent call last):
    dephy_core.errors.DephyError: absent.nc: no such file
    """
    path = existing_file(path)
    start = _first_bytes(path)
    if start.startswith(_CLASSIC_MAGIC):
        with error_prefix(f"cannot read {path}"):
            require_complete(path)
    elif not is_netcdf(path):
        known = (f" ({why})" for magic, why in _OTHER_MAGIC.items() if start.startswith(magic))
        raise DephyError(f"{path} is not a netCDF file{next(known, '' if start else ' (empty)')}")
    return path


def refuse_impossible_name(path: Path, error: Exception) -> None:
    """Raise if the library failed because it cannot take this path."""
    if isinstance(error, UnicodeEncodeError) or "\\" in path.resolve().as_posix():
        raise DephyError(
            f"netCDF cannot open {path}: rename it, so that its path has no backslash and no"
            " undecodable character"
        ) from error


@contextmanager
def opened(path: Path, keep: bool = False) -> Iterator[Any]:
    """Yield a `netCDF4.Dataset` to read, holding the lock. With `keep`, it is left open."""
    absolute = path.resolve()
    try:
        with locked():
            import netCDF4  # under the lock, so that no fork happens half-way through the import

            if keep and absolute not in _kept_open:
                _kept_open[absolute] = netCDF4.Dataset(absolute)
            if absolute in _kept_open:
                yield _kept_open[absolute]
            else:
                with netCDF4.Dataset(absolute) as dataset:
                    yield dataset
    except (OSError, RuntimeError, ValueError, TypeError, AttributeError, LookupError) as error:
        refuse_impossible_name(path, error)
        existing_file(path)
        cause = getattr(error, "strerror", None) or error
        raise DephyError(f"cannot read {path}: it is truncated or damaged ({cause})") from error


@contextmanager
def keep_open(paths: Iterable[PathLike]) -> Iterator[None]:
    """Keep netCDF files open during a block of many small reads.

    A file is otherwise opened for each read, which takes 30 ms if it has 200 variables. An open
    file keeps its caches, so do not use this to go through large fields.

    Parameters
    ----------
    paths
        The files. Only the first 32 are kept open; the others are read as usual.

    Examples
    --------
    >>> import tempfile
    >>> from dephy.toolkit import create_netcdf, open_netcdf
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = f"{folder.name}/run.nc"
    >>> with create_netcdf(path, {"time": 2, "z": 1}) as file:
    ...     file.add("u", ("time", "z"), [[8.0], [9.0]])
    >>> with keep_open([path]):
    ...     u = open_netcdf(path).variables["u"]
    ...     [u.read(record).tolist() for record in range(2)]
    [[8.0], [9.0]]
    >>> folder.cleanup()
    """
    wanted = dict.fromkeys(Path(path).resolve() for path in paths)
    own = [path for path in wanted if path not in _kept_open][:_MOST_KEPT_OPEN]
    try:
        for path in own:
            with opened(require_netcdf(path), keep=True):
                pass
        yield
    finally:
        with locked():
            for path in _kept_open.keys() & set(own):
                _kept_open.pop(path).close()
