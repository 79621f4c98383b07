"""Try a job on one item, and keep its result, its failure and its warnings."""

import warnings
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

from dephy_core.errors import DephyWarning, message_of

T = TypeVar("T")


class Attempt(NamedTuple, Generic[T]):
    """What came of one item."""

    result: T | None
    failure: str = ""
    warnings: tuple[str, ...] = ()


def attempt(job: Callable[[Any], T], item: Any) -> Attempt[T]:
    """Run a job on an item. An error becomes the failure, and stops nothing else."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DephyWarning)
        try:
            result, failure = job(item), ""
        except Exception as error:
            result, failure = None, message_of(error)
    told = (message_of(each.message) for each in caught if isinstance(each.message, DephyWarning))
    return Attempt(result, failure, tuple(told))
