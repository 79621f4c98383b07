"""Write a netCDF file part by part, and survive a full disk."""

import ctypes
import math
import os
import tempfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from dephy_core.errors import DephyError
from dephy_core.io.atomic import PathLike, why_unwritable
from dephy_core.io.netcdf.classic_header import trim
from dephy_core.io.netcdf.library import locked, refuse_impossible_name
from dephy_core.model.container import Container

_CHUNK_CACHE_BYTES = 1  # each value is written once; 0 would mean the default, 64 MB a variable
_PROBE_BYTES = 2**22
_CLASSIC_BYTES = 2**31 - 2**24  # offsets are signed 32-bit, and the header needs room
_IN_MEMORY_BYTES = 2**24  # a smaller NETCDF3 file is made twice as fast in memory


class _Target:
    """The file being written, and the diagnosis of a failure to write it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.dataset: Any = None
        self.declared_bytes = 0
        self.is_ours = not os.path.lexists(path)  # an older file that cannot be replaced must stay

    @contextmanager
    def calling_library(self) -> Iterator[None]:
        try:
            with locked():
                yield
        except (OSError, RuntimeError, AttributeError, UnicodeEncodeError) as error:
            refuse_impossible_name(self.path, error)
            cause = why_unwritable(self._system_refusal() or error)
            raise DephyError(f"cannot write {self.path.name}: {cause}") from error

    def _system_refusal(self) -> OSError | None:
        """Ask the system for room beside the file, since the library says only "HDF error"."""
        written = self.path.stat().st_size if self.path.is_file() else 0
        try:
            with tempfile.TemporaryFile(dir=self.path.parent) as probe:
                probe.write(os.urandom(_PROBE_BYTES))  # a compressing disk has room for zeros
                probe.flush()
                os.fsync(probe.fileno())
                # The library leaves holes, so it can meet a size limit far beyond the file's end.
                probe.truncate(max(written, self.declared_bytes) + _PROBE_BYTES)
        except OSError as error:
            return error
        return None

    def close(self) -> None:
        dataset, self.dataset = self.dataset, None
        with self.calling_library():
            try:
                in_memory = dataset.close()
            except RuntimeError:
                # The library may have freed the file. netCDF4 would close it again on collecting
                # the object, even at exit, and crash. With one more reference it never does.
                ctypes.pythonapi.Py_IncRef(ctypes.py_object(dataset))
                raise
            if in_memory is not None:
                with self.path.open("wb") as stream:
                    self.is_ours = True
                    stream.write(in_memory)

    def discard(self) -> None:
        if self.dataset is not None:
            with suppress(DephyError):
                self.close()
        if self.is_ours:
            with suppress(OSError):
                os.truncate(self.path, 0)  # frees the room even if the library keeps the file open
                self.path.unlink()


class NetcdfWriter:
    """A netCDF file being written, or one of its groups, as `create_netcdf` yields it.

    Values are stored as they are given: nothing is packed, and NaN stays NaN.

    Examples
    --------
    >>> import tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> with create_netcdf(f"{folder.name}/input.nc", {"z": 2}) as file:
    ...     file.add("z", ("z",), [10.0, 30.0], {"units": "m"})
    >>> folder.cleanup()
    """

    def __init__(self, group: Any, target: _Target) -> None:
        self._group, self._target = group, target

    def group(self, name: str) -> "NetcdfWriter":
        """Return the writer of a group, which is made if it is new. The format must be NETCDF4.

        Parameters
        ----------
        name
            The group's name. It can use the dimensions of the file.

        Examples
        --------
        >>> import tempfile
        >>> folder = tempfile.TemporaryDirectory()
        >>> with create_netcdf(f"{folder.name}/input.nc", {"z": 2}) as file:
        ...     file.group("init").add("u", ("z",), [8.0, 9.0])
        >>> folder.cleanup()
        """
        with self._target.calling_library():
            return NetcdfWriter(self._group.createGroup(name), self._target)

    def dimension(self, name: str, size: int | None) -> None:
        """Define a dimension, unless this group has it already.

        Parameters
        ----------
        name
            Its name.
        size
            Its length, or None for an unlimited dimension.

        Examples
        --------
        >>> import tempfile
        >>> folder = tempfile.TemporaryDirectory()
        >>> with create_netcdf(f"{folder.name}/input.nc") as file:
        ...     file.dimension("time", None)
        >>> folder.cleanup()
        """
        with self._target.calling_library():
            if name not in self._group.dimensions:
                self._group.createDimension(name, size)

    def define(
        self,
        name: str,
        dims: Sequence[str],
        dtype: DTypeLike,
        attrs: Mapping[str, Any] | None = None,
        *,
        chunks: Sequence[int] | None = None,
        compress: bool = False,
    ) -> None:
        """Define a variable. In NETCDF3, define all before writing any, or the data are moved.

        Parameters
        ----------
        name, dims
            Its name, and the names of its dimensions.
        dtype
            The type on disk, such as "f4". Strings need the format NETCDF4.
        attrs
            Its attributes, `_FillValue` included.
        chunks
            The shape of a chunk in a netCDF-4 file. Chunks go straight to the disk, so that memory
            stays flat. Write them whole where you can.
        compress
            Whether to deflate it, without loss, in a netCDF-4 file.

        Examples
        --------
        >>> import tempfile
        >>> folder = tempfile.TemporaryDirectory()
        >>> with create_netcdf(f"{folder.name}/3d.nc", {"z": 9, "x": 64}) as file:
        ...     file.define("w", ("z", "x"), "f4", {"_FillValue": -999.0}, chunks=(1, 64))
        >>> folder.cleanup()
        """
        attrs, dtype = dict(attrs or {}), np.dtype(dtype)
        with self._target.calling_library():
            variable = self._group.createVariable(
                name,
                str if dtype.kind in "OU" else dtype,
                tuple(dims),
                fill_value=attrs.pop("_FillValue", None),
                chunksizes=chunks,
                zlib=compress,
                complevel=1,
            )
            if attrs:
                variable.setncatts(attrs)
            variable.set_auto_maskandscale(False)
            variable.set_auto_chartostring(False)
            if chunks:
                variable.set_var_chunk_cache(size=_CHUNK_CACHE_BYTES)
            self._target.declared_bytes += math.prod(variable.shape) * dtype.itemsize

    def write(self, name: str, values: ArrayLike, index: Any = ...) -> None:
        """Store values in a variable that has been defined.

        Parameters
        ----------
        name, values
            The variable, and what to store in it.
        index
            Where: an integer, a slice, or a tuple of them. By default, everywhere.

        Examples
        --------
        >>> import tempfile
        >>> folder = tempfile.TemporaryDirectory()
        >>> with create_netcdf(f"{folder.name}/3d.nc", {"z": 2, "x": 64}) as file:
        ...     file.define("w", ("z", "x"), "f4")
        ...     for level in range(2):
        ...         file.write("w", np.zeros(64), level)
        >>> folder.cleanup()
        """
        values = np.asarray(values, order="C")
        with self._target.calling_library():
            self._group.variables[name][index] = values

    def add(
        self,
        name: str,
        dims: Sequence[str],
        values: ArrayLike,
        attrs: Mapping[str, Any] | None = None,
    ) -> None:
        """Define a variable with the type of its values, and write it whole.

        Parameters
        ----------
        name, dims, attrs
            As for `define`.
        values
            All its values.

        Examples
        --------
        >>> import tempfile
        >>> folder = tempfile.TemporaryDirectory()
        >>> with create_netcdf(f"{folder.name}/input.nc", {"z": 2}) as file:
        ...     file.add("z", ("z",), [10.0, 30.0], {"units": "m"})
        >>> folder.cleanup()
        """
        self.define(name, dims, np.asarray(values).dtype, attrs)
        self.write(name, values)


@contextmanager
def create_netcdf(
    path: PathLike,
    sizes: Mapping[str, int] | None = None,
    attrs: Mapping[str, Any] | None = None,
    *,
    unlimited: Collection[str] = (),
    format: str = "NETCDF4",
    prefill: bool = True,
) -> Iterator[NetcdfWriter]:
    """Yield the writer of a new netCDF file, which may be larger than memory.

    On a failure the file is removed, and a `DephyError` names the cause, such as a full disk. To
    keep an older file of that name until the new one is whole, write within `staged`.

    Parameters
    ----------
    path
        The file to write.
    sizes
        The length of each dimension.
    attrs
        The global attributes.
    unlimited
        The dimensions of `sizes` that can grow.
    format
        "NETCDF4", "NETCDF4_CLASSIC", "NETCDF3_CLASSIC" or "NETCDF3_64BIT_OFFSET".
    prefill
        Whether what is never written holds the fill value. False is faster, if you write all.

    Examples
    --------
    >>> import tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = f"{folder.name}/series.nc"
    >>> with create_netcdf(path, {"time": 3}, {"title": "A run"}, unlimited=["time"]) as file:
    ...     file.define("hfss", ("time",), "f4", {"units": "W m-2"})
    ...     for record, flux in enumerate([10.0, 40.0, 90.0]):
    ...         file.write("hfss", flux, record)
    >>> folder.cleanup()
    """
    with _creating(Path(path), sizes or {}, attrs or {}, unlimited, format, prefill) as target:
        yield NetcdfWriter(target.dataset, target)


def write_whole(container: Container, path: Path, compress: bool) -> None:
    """Write a container that has only NETCDF3's types. With `compress`, the file is netCDF-4."""
    variables = container.variables
    size = sum(stored.values.nbytes for stored in variables.values())
    format, memory, prefill = "NETCDF4_CLASSIC", None, False
    if not compress:
        format = "NETCDF3_64BIT_OFFSET" if size > _CLASSIC_BYTES else "NETCDF3_CLASSIC"
        memory = size + 1 if size < _IN_MEMORY_BYTES else None
        # Without prefill, the padding after a text would hold whatever was in memory.
        prefill = any(stored.values.dtype == "S1" for stored in variables.values())
    sizes, unlimited = container.sizes, container.unlimited
    with (
        _creating(path, sizes, {}, unlimited, format, prefill, memory) as target,
        target.calling_library(),
    ):
        file, target.declared_bytes = target.dataset, size
        # The library copies the whole header at each change, so the attributes come late.
        for name, stored in variables.items():
            file.createVariable(
                name,
                stored.values.dtype,
                tuple(stored.dims),
                fill_value=stored.attrs.get("_FillValue"),
                zlib=compress and stored.values.ndim > 1,
                complevel=1,
            )
        for name, stored in variables.items():
            attrs = {key: value for key, value in stored.attrs.items() if key != "_FillValue"}
            file.variables[name].setncatts(attrs)
        file.setncatts(container.attrs)
        file.set_auto_maskandscale(False)
        file.set_auto_chartostring(False)
        for name, stored in variables.items():
            file.variables[name][...] = np.asarray(stored.values, order="C")


@contextmanager
def _creating(
    path: Path,
    sizes: Mapping[str, int],
    attrs: Mapping[str, Any],
    unlimited: Collection[str],
    format: str,
    prefill: bool,
    memory: int | None = None,
) -> Iterator[_Target]:
    """Yield a new file, open. With `memory`, the bytes to start with, it is made in memory."""
    target = _Target(path)
    try:
        with target.calling_library():
            import netCDF4

            dataset = netCDF4.Dataset(path.resolve(), "w", format=format, memory=memory)  # type: ignore
            target.dataset = dataset
            if memory is None:
                target.is_ours = True
            if not prefill:
                dataset.set_fill_off()
            if attrs:
                dataset.setncatts(attrs)
            for dim, size in sizes.items():
                dataset.createDimension(dim, None if dim in unlimited else size)
        yield target
        target.close()
    except BaseException:
        target.discard()
        raise
    if format.startswith("NETCDF3"):
        trim(target.path)
