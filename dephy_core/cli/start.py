"""Start the `dephy` command. The process is tuned before anything large is imported."""

import atexit
import gc
import os
from typing import NoReturn


def _tune_the_process() -> None:
    """Spare a short command work that would gain it nothing."""
    # Imports make many objects and no garbage, and the system frees everything at the end.
    gc.set_threshold(200_000, 2, 2)
    atexit.register(gc.freeze)
    # Once it has freed a block, glibc reuses the memory of arrays up to that size. Until then it
    # asks the system anew for each. A larger block would make long conversions hold more memory.
    bytes(2**20)
    # numpy starts a thread for each core, for large matrix products, which dephy does not have.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def start() -> NoReturn:
    """Run the command line in a process that has no other job."""
    _tune_the_process()
    from dephy_core.cli.main import main

    main()
