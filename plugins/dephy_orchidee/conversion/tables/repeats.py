"""Records that tables hold twice, as when a logger's memory is collected again."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from dephy.toolkit import Array
from dephy_orchidee.model.defects import counted, tell


def without_repeats(
    source: Path, moments: Array, columns: Mapping[str, Array]
) -> tuple[Array, Mapping[str, Array]]:
    """Keep one of the rows that have the same date and the same values.

    If some rows of one date differ, all are kept, and reading the time axis names the fault.
    """
    unique, places = np.unique(moments, return_inverse=True)
    if len(unique) == len(moments):
        return moments, columns
    merged = {}
    for name, values in columns.items():
        known = ~np.isnan(values)
        merged[name] = np.full(len(unique), np.nan)
        merged[name][places[known]] = values[known]
        if (merged[name][places[known]] != values[known]).any():
            return moments, columns
    repeats = counted(len(moments) - len(unique), "row")
    tell(f"{source}: dephy leaves out {repeats} with the same date and values as another row")
    return unique, merged


def are_seamless(stamps: Sequence[Array]) -> bool:
    """Return whether the dates of several tables make one even axis, with no gap or repeat."""
    return len(np.unique(np.diff(np.sort(np.concatenate(stamps))))) <= 1
