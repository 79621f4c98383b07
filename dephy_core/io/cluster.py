"""Where Dask graphs run: on this machine's threads, or on a dask.distributed cluster."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dephy_core.errors import DephyError

_CONNECT_TIMEOUT = 10  # s


@contextmanager
def computing(scheduler: str | None = None) -> Iterator[Any]:
    """Send `dask.compute` calls to the cluster at this address, and yield its Client.

    Without an address nothing changes, and None is yielded. The cluster's workers need dephy, and
    must see the input files under the same absolute paths.
    """
    if not scheduler:
        yield None
        return
    from distributed import Client

    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        client = Client(scheduler, timeout=_CONNECT_TIMEOUT)
    except (OSError, ValueError) as error:
        cause = str(error).splitlines()[0] if str(error) else type(error).__name__
        raise DephyError(
            f"cannot use the Dask scheduler {scheduler!r} (expected tcp://HOST:PORT): {cause}"
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_TIMEOUT)
        except TimeoutError:
            raise DephyError(f"the Dask scheduler {scheduler} has no worker") from None
        yield client
