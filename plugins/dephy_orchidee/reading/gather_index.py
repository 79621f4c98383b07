"""The index of a gathered file, and whether it counts from 1 (ORCHIDEE) or from 0 (CF).

Both write the same `compress` attribute, and a wrong guess moves every point by one cell.
"""

from collections.abc import Callable, Mapping

import numpy as np

import dephy
from dephy_orchidee.model.defects import DefectError, sentence, tell
from dephy_orchidee.model.grid import Grid
from dephy_orchidee.model.series import Values
from dephy_orchidee.reading.files import File, Variable, attribute, number_in, numeric

# These comments are how stored files say what their base is: never reword them.
FROM_ONE = "Counts from 1 as ORCHIDEE does, unlike CF"
ASSUMED = "Taken to count from 1 as ORCHIDEE does, which its source did not prove"


class _Unstated(int):
    """A default, which unlike the same number given by the user proves nothing."""


DEFAULT_BASE = _Unstated(1)

UNPROVED_BASE = dephy.Finding(
    "nothing proves that the gather index counts from 1, as ORCHIDEE's driver reads it. If it"
    " counts from 0, as in CF, every point moves one cell along its row",
    severity="warning",
    remedy="Ask those who made the file, and give --index-base 0 or 1 to `dephy orchidee convert`"
    " or `dephy orchidee scatter`. If it does count from 1, you can also give the index the"
    " attribute start_index = 1.",
)


def find_index(file: File, data: Variable, time_dim: str) -> Variable | None:
    """Return the gather index of a variable, if it has one."""
    along = [
        v for v in numeric(file) if len(v.dims) == 1 and v.dims[0] in set(data.dims) - {time_dim}
    ]
    by_name = [v for v in along if "land" in v.name.lower() and "land" in v.dims[0].lower()]
    found = [each for each in along if "compress" in each.attrs] or by_name
    return max(found, key=lambda each: each.name == each.dims[0], default=None)


def land_cells(
    file: File,
    index: Variable,
    size: int,
    base: int,
    witnesses: Mapping[str, Callable[[Values], bool]],
) -> tuple[Values, bool]:
    """Return the cells of an index, from 0, and whether its base is only assumed to be 1.

    The grid has `size` cells, and `base` is DEFAULT_BASE or the user's word. A witness is
    a variable of the file, with a test of whether some cells agree with it.
    """

    def defect(message: str, remedy: str = "") -> DefectError:
        remedy = remedy or "Number the cells (j - 1) * nx + i, with i and j from 1."
        return DefectError(
            file.path, "gather-index", f"the gather index {message}", remedy, index.name
        )

    numbers = index.read()
    if not (numbers == np.round(numbers)).all():
        raise defect("has missing or fractional values")
    numbers, other, is_stated = numbers.astype(int), 1 - base, base is not DEFAULT_BASE
    use_other = f"Give --index-base {other} to `dephy orchidee convert` or `scatter`."
    declared = number_in(index, "start_index")
    if (base == 1 and numbers.min() == 0) or (declared == 0 and not is_stated):
        raise defect("counts from 0, but ORCHIDEE's driver counts from 1", use_other)
    if (outside := numbers[(numbers < base) | (numbers >= size + base)]).size:
        raise defect(f"holds {outside[0]}, but the grid has {size:,} cells")
    values, counts = np.unique(numbers, return_counts=True)
    if counts.max() > 1:
        raise defect(f"repeats {values[counts.argmax()]}")
    if numbers.max() == size or numbers.min() == 0:  # the other base would leave the grid
        return numbers - base, False
    is_proved = is_stated or declared == 1 or attribute(index, "comment") == FROM_ONE
    for name, agrees in witnesses.items():
        fits, other_fits = agrees(numbers - base), agrees(numbers - other)
        if other_fits and not fits:
            raise defect(f"fits {name} only if it counts from {other}, not from {base}", use_other)
        # Where dephy had to assume the base, it laid contfrac out by that base.
        if fits and not other_fits and attribute(index, "comment") != ASSUMED:
            is_proved = True
    return numbers - base, not is_proved


def tell_if_base_is_assumed(file: File, grid: Grid) -> None:
    """Warn if the points of a gathered file may be one cell off."""
    if grid.is_base_assumed:
        tell(sentence(file.path, UNPROVED_BASE))
