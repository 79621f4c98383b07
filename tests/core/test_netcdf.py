"""The netCDF layer: parts of files, threads, and disks that refuse."""

import errno
import os
import pickle
import subprocess
import sys
import threading
import weakref
from functools import partial

import netCDF4
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dephy import DephyError, toolkit
from dephy_core.io import cluster
from dephy_core.io.netcdf import library, writing

FIELD = np.arange(24, dtype="f4").reshape(2, 3, 4)
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and resource limits")


def run_python(code, *arguments):
    """Run code that could crash its interpreter, and return what it prints."""
    command = [sys.executable, "-c", code, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def model_output(tmp_path_factory):
    path = tmp_path_factory.mktemp("netcdf") / "run.nc"
    with netCDF4.Dataset(path, "w") as file:
        file.title = "a run"
        for dim, size in {"time": None, "z": 3, "x": 4, "far": 10**6}.items():
            file.createDimension(dim, size)
        file.createVariable("z", "f8", ("z",))[:] = [10, 20, 30]
        file.createVariable("huge", "f4", ("far", "far"), chunksizes=(10, 10))[5, :2] = [1, 2]
        file.createVariable("site", str, ("z",))[:] = np.array(["a", "b", "c"], object)
        group = file.createGroup("thermo").createGroup("mean")
        thl = group.createVariable("thl", "f4", ("time", "z", "x"), zlib=True, chunksizes=(1, 3, 2))
        thl[:] = FIELD
        packed = group.createVariable("qt", "i2", ("time", "z"), fill_value=-1)
        packed[:] = [[0, 10, -1], [2, 4, 6]]
        packed.setncatts({"scale_factor": 0.5, "add_offset": 1.0})
    return path


def test_a_header_shows_groups_and_reads_parts_of_what_no_memory_holds(model_output):
    file = toolkit.open_netcdf(model_output)
    assert (file.attrs, file.unlimited, file.format) == ({"title": "a run"}, ("time",), "NETCDF4")
    variables = pickle.loads(pickle.dumps(file)).all_variables
    assert list(variables) == ["z", "huge", "site", "thermo/mean/thl", "thermo/mean/qt"]
    np.testing.assert_equal(variables["huge"].read(np.s_[5, :3]), [1, 2, np.nan])
    thl, qt = variables["thermo/mean/thl"], variables["thermo/mean/qt"]
    assert thl.chunks == {"time": 1, "z": 3, "x": 2} and not variables["huge"].chunks
    assert thl.read(1, keep_single=True).dtype == np.float32
    np.testing.assert_equal(thl.read(np.s_[1, :, 1:3]), FIELD[1, :, 1:3])
    np.testing.assert_equal(qt.raw(0), [0, 10, -1])
    np.testing.assert_equal(qt.read(0), [1, 6, np.nan])
    assert not variables["site"].is_numeric and list(variables["site"].raw(...)) == ["a", "b", "c"]
    with pytest.raises(IndexError):
        thl.read(7)


def test_an_inverted_valid_range_masks_nothing(tmp_path):
    with toolkit.create_netcdf(tmp_path / "a.nc", {"z": 2}) as file:
        file.add("temp", ("z",), [280.0, 270.0], {"valid_min": 1e20, "valid_max": -1e20})
    whole = toolkit.load_netcdf(tmp_path / "a.nc").variables["temp"].values
    lazy = toolkit.open_netcdf(tmp_path / "a.nc").variables["temp"].read()
    assert whole.tolist() == lazy.tolist() == [280, 270]


def test_what_is_read_belongs_to_the_caller(model_output):
    z = toolkit.open_netcdf(model_output).variables["z"]
    z.read()[:] = 0
    assert z.read().tolist() == [10, 20, 30]


def test_files_are_open_only_while_kept(model_output, tmp_path):
    path = tmp_path / "copy.nc"
    path.write_bytes(model_output.read_bytes())
    with toolkit.keep_open([path]):
        with toolkit.keep_open([path, path]):
            thl = toolkit.open_netcdf(path).all_variables["thermo/mean/thl"]
        with pytest.raises(OSError):  # HDF5 lets nobody change a file that is being read
            netCDF4.Dataset(path, "a")
    netCDF4.Dataset(path, "a").close()
    path.unlink()
    with pytest.raises(DephyError, match="no such file"):
        thl.read()


@pytest.mark.parametrize("format", ["NETCDF3_CLASSIC", "NETCDF4_CLASSIC", "NETCDF4"])
def test_a_file_is_written_part_by_part_as_given(format, tmp_path):
    sizes, attrs = {"time": 2, "z": 3, "x": 4}, {"_FillValue": -9.0, "scale_factor": 2.0}
    with toolkit.create_netcdf(tmp_path / "a.nc", sizes, unlimited=["time"], format=format) as file:
        file.define("u", tuple(sizes), "f4", attrs)
        file.write("u", FIELD[1], 1)
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        assert file.data_model == format and file.dimensions["time"].isunlimited()
        assert file["u"][0].mask.all() and (file["u"][1] == 2 * FIELD[1]).all()


def test_an_interrupted_file_is_removed(tmp_path):
    with pytest.raises(KeyboardInterrupt), toolkit.create_netcdf(tmp_path / "a.nc", {"z": 1}):
        raise KeyboardInterrupt
    with (
        pytest.raises(DephyError, match="illegal characters"),
        toolkit.create_netcdf(tmp_path / "a.nc", {"a/b": 1}),
    ):
        pass
    assert not list(tmp_path.iterdir())


THREADS = """
import gc, os, sys
from concurrent.futures import ThreadPoolExecutor
import numpy as np
from dephy import toolkit

def work(number):
    path = f"{sys.argv[1]}/{number}.nc"
    with toolkit.create_netcdf(path, {"t": 5, "z": 5}) as file:
        for name in "abcde":
            file.add(name, ("t", "z"), np.full((5, 5), number))
    gc.collect(0)
    return read(number)

def read(number):
    path = f"{sys.argv[1]}/{number}.nc"
    whole = toolkit.load_netcdf(path).variables["a"].values
    return int(whole.sum() - toolkit.open_netcdf(path).variables["e"].read(0).sum())

with ThreadPoolExecutor(8) as pool:
    results = list(pool.map(work, range(40)))
    again = pool.map(read, range(40))
    if hasattr(os, "fork"):
        if (child := os.fork()) == 0:
            os._exit(work(1000) != 20_000)
        assert os.waitpid(child, 0)[1] == 0
    print(results == list(again) == [20 * number for number in range(40)])
"""


def test_threads_read_and_write_at_once_and_a_fork_among_readers_works(tmp_path):
    assert run_python(THREADS, tmp_path) == "True\n"


@pytest.mark.parametrize("format", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_xarray_waits_while_dephy_is_in_the_library(format, tmp_path):
    from xarray.backends import NetCDF4DataStore

    store = NetCDF4DataStore.open(str(tmp_path / "a.nc"), "w", format=format)
    entered = threading.Event()

    def enter():
        with store.lock:
            entered.set()

    with library.locked():
        threading.Thread(target=enter).start()
        assert not entered.wait(0.1)
    assert entered.wait(60)
    store.close()


SIZE_LIMIT = """
import gc, itertools, os, resource, sys
import numpy as np
from dephy import DephyError, toolkit

formats = ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF4_CLASSIC", "NETCDF4")
limits = (0, 100, 3000, 470_000)
for format, limit, prefill, unlimited in itertools.product(formats, limits, (0, 1), ("", "t")):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    path, sizes = sys.argv[1] + "/a.nc", {"t": 20, "z": 1000}
    try:
        with toolkit.create_netcdf(
            path, sizes, {"a": "b" * 200}, unlimited=unlimited, format=format, prefill=prefill
        ) as file:
            for name in "abc":
                file.define(name, ("t", "z"), float, {"units": "K"})
            for name in "cba":
                file.write(name, np.ones((20, 1000)))
    except DephyError as error:
        print(error)
    assert not os.listdir(sys.argv[1]), (format, limit)
    gc.collect(1)
resource.setrlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
with toolkit.create_netcdf(path, {"z": 1}) as file:
    file.add("z", ("z",), [4.0])
assert toolkit.load_netcdf(path).variables["z"].values == 4
"""


@posix
def test_a_size_limit_is_named_and_the_interpreter_lives(tmp_path):
    said = run_python(SIZE_LIMIT, tmp_path).splitlines()
    assert len(said) == 64 and len(set(said)) == 1
    assert said[0].startswith("cannot write a.nc: the file exceeds the size limit")


@pytest.mark.parametrize(("code", "words"), [("ENOSPC", "disk is full"), ("EDQUOT", "quota")])
def test_the_system_is_asked_what_an_hdf_error_means(code, words, tmp_path, monkeypatch):
    def refuse(descriptor):
        raise OSError(getattr(errno, code), "refused")

    monkeypatch.setattr(os, "fsync", refuse)
    with pytest.raises(DephyError, match=words), writing._Target(tmp_path / "a").calling_library():
        raise RuntimeError("NetCDF: HDF error")


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 20), max_size=12), st.integers(1, 30))
def test_batches_hold_every_task_once_and_end_at_the_limit(sizes, limit):
    batches = [sizes[part] for part in cluster._batches(sizes, limit)]
    assert [size for batch in batches for size in batch] == sizes
    assert all(sum(batch[:-1]) < limit for batch in batches)
    assert all(sum(batch) >= limit for batch in batches[:-1])


@pytest.mark.parametrize(("sizes", "most"), [(None, 8), ([8_000_000] * 30, 4)])
def test_results_come_in_order_and_few_are_held(sizes, most, monkeypatch):
    monkeypatch.setattr(cluster, "_tasks_per_batch", lambda: 4)
    alive = []

    def task(number):
        result = np.array([number])
        alive.append(weakref.ref(result))
        return result

    results = toolkit.compute_in_batches([partial(task, n) for n in range(30)], sizes=sizes)
    for number in range(30):
        assert next(results) == number
        assert sum(each() is not None for each in alive) <= most
    assert not list(results)


PADDED = """
import sys
import numpy as np
from dephy.toolkit import NetcdfFile, NetcdfVariable, save_netcdf
words = np.array(["abc", "d", "e"])
variables = {
    "z": NetcdfVariable(("z",), np.arange(9000.0)),
    "fixed": NetcdfVariable(("n",), words),
    "growing": NetcdfVariable(("t",), words),
    "q": NetcdfVariable(("t", "z"), np.zeros((3, 9000))),
}
save_netcdf(NetcdfFile(variables, unlimited=("t",)), sys.argv[1])
"""


def test_the_padding_of_a_text_holds_no_old_memory(tmp_path):
    dirty = {**os.environ, "MALLOC_PERTURB_": "1"}  # glibc fills new memory with 0xFE
    subprocess.run([sys.executable, "-c", PADDED, tmp_path / "a.nc"], env=dirty, check=True)
    content = (tmp_path / "a.nc").read_bytes()
    assert b"abcd\0\0e\0\0\0\0\0" in content and b"abc\0" in content


def test_a_whole_file_keeps_its_fill_values_and_the_order_of_its_attributes(tmp_path):
    attrs = {"units": "K", "_FillValue": -999.0, "comment": "made up"}
    variables = {"ta": toolkit.NetcdfVariable(("z",), np.array([290.0, -999.0]), attrs)}
    toolkit.save_netcdf(toolkit.NetcdfFile(variables, {"b": 1, "a": "x"}), tmp_path / "a.nc")
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        assert file.ncattrs() == ["b", "a"]
        assert file["ta"].ncattrs() == ["_FillValue", "units", "comment"]
        assert file["ta"][:].tolist() == [290.0, None]


INTERRUPTED = """
import sys
import numpy as np, xarray as xr
from dephy.toolkit import NetcdfFile, NetcdfVariable, save_netcdf
from dephy_core.io.netcdf.library import locked
left_open = locked()
left_open.__enter__()  # as when Ctrl-C comes before the block begins
save_netcdf(NetcdfFile({"z": NetcdfVariable(("z",), np.ones(2))}), sys.argv[1])
print(xr.load_dataset(sys.argv[1]).sizes["z"])
"""


def test_locks_that_an_interrupt_left_held_do_not_block_the_clean_up(tmp_path):
    command = [sys.executable, "-c", INTERRUPTED, tmp_path / "a.nc"]
    assert subprocess.run(command, capture_output=True, text=True, timeout=60).stdout == "2\n"
