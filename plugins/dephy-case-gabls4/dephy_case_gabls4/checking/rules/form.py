"""Rules on a file's name, variables and attributes."""

from collections.abc import Iterator

from dephy import Finding, rule
from dephy_case_gabls4.checking.reading import File
from dephy_case_gabls4.checking.stored import spelled
from dephy_case_gabls4.format.clock import read_axis
from dephy_case_gabls4.format.names import PATTERN
from dephy_case_gabls4.format.table import Variable
from dephy_case_gabls4.format.units import try_conversion

_ESSENTIAL = {"time": ("shf", "ustar"), "3D": ("u", "v", "theta")}
_STAGGERED = ("levh", "lath", "lonh")


@rule("file-name", "error", f"Rename it {PATTERN}.")
def file_name(file: File) -> Iterator[Finding]:
    """The name breaks the pattern, or a part of it is too long."""
    return (Finding(f"in the file's name, {fault}") for fault in file.name.faults)


@rule(
    "variable-missing",
    "error",
    "Write every variable of the format. If the model lacks one, write its fill value.",
)
def variable_missing(file: File) -> Iterator[Finding]:
    """A variable is absent. For a coordinate of a 3-D file, this is a warning."""
    for name, spec in file.specs.items():
        if name not in file.variables:
            mild = file.kind == "3D" and spec.is_coordinate
            yield Finding("it is not in the file", name, severity="warning" if mild else None)


@rule("variable-empty", "error", "Write its values. The comparison of the models needs them.")
def variable_empty(file: File) -> Iterator[Finding]:
    """The time, the heights, the wind or theta has no value; for shf and ustar, a warning."""
    for name in ("time", *_ESSENTIAL.get(file.kind, ("zf", "u", "v", "th"))):
        each = file.variables.get(name)
        if each is not None and not each.extremes[0] <= each.extremes[1]:
            severity = "warning" if name in _ESSENTIAL["time"] else None
            yield Finding("it has no value", name, severity=severity)  # type: ignore[arg-type]


@rule("variable-name", "error", "Rename it to the name that the format gives it.")
def variable_name(file: File) -> Iterator[Finding]:
    """A variable goes by another name, such as P for pf."""
    for name, each in file.variables.items():
        if spelled(each.name) != name and name not in file.renamed:
            mild = file.kind == "3D" and file.specs[name].is_coordinate
            message = f"the format calls it {name}, and dephy reads it as that"
            yield Finding(message, each.name, severity="warning" if mild else None)


@rule("variable-extra", "note", "You can leave it out, since the comparison does not read it.")
def variable_extra(file: File) -> Iterator[Finding]:
    """A variable is not of the format."""
    known = {*(each.name for each in file.variables.values()), *file.dims}
    return (
        Finding("it is not a variable of the format", name)
        for name in file.everything
        if name not in known
    )


def _allowed_dims(spec: Variable) -> list[tuple[str, ...]]:
    return [("time", "levf"), ("time", "levh")] if spec.either_level else [spec.dims]


@rule("dimensions", "error", "Use the dimensions time, levf, levh, lat and lon, in this order.")
def dimensions(file: File) -> Iterator[Finding]:
    """A variable is on other dimensions than the format's. Heights without time are a note."""
    for name, each in file.variables.items():
        spec = file.specs[name]
        if each.dims not in _allowed_dims(spec) and not _staggered(file, each.dims):
            if file.kind == "3D" and spec.is_coordinate and len(each.dims) <= 1:
                continue  # the fields on that dimension show it
            steady = name in ("zf", "zh", "rho") and each.dims in (spec.dims[1:], spec.dims[1:2])
            message = f"it is on ({', '.join(each.dims)}), not ({', '.join(spec.dims)})"
            yield Finding(message, each.name, severity="note" if steady else None)


def _staggered(file: File, dims: tuple[str, ...]) -> bool:
    return file.kind == "3D" and len(dims) > 1 and bool(set(dims) & set(_STAGGERED))


@rule(
    "staggered",
    "error",
    "Interpolate it to the centres of the cells, which are on (time, levf, lat, lon).",
)
def staggered(file: File) -> Iterator[Finding]:
    """A 3-D field is left on the cells' faces."""
    for each in file.variables.values():
        if _staggered(file, each.dims):
            yield Finding(f"it is on ({', '.join(each.dims)})", each.name)


@rule("type", "error", "Store it as float (32 bits).")
def stored_type(file: File) -> Iterator[Finding]:
    """A physical variable is not a float; for a double, this is a warning."""
    for name, each in file.variables.items():
        if each.dtype == "text" or not (each.dtype == "float32" or file.specs[name].is_coordinate):
            mild = each.dtype == "float64"
            yield Finding(f"it is {each.dtype}", each.name, severity="warning" if mild else None)


def _is_unit(found: str, expected: str) -> bool:
    if expected == "s" and (axis := read_axis(found)):
        return axis.step == 1
    return try_conversion(found, expected) == (1, 0)


@rule(
    "units",
    "error",
    "Convert the values to the format's unit, and write that unit in the attribute units.",
)
def units(file: File) -> Iterator[Finding]:
    """The unit is absent, or not the format's. Spellings such as W/m², W m-2 and % all pass."""
    for name, each in file.variables.items():
        expected, found = file.specs[name].units, each.attrs.get("units")
        if found is None or (not str(found).strip() and expected != "0-1"):
            if name != "qr":  # the format's document gives it none
                yield Finding("it has no units", each.name)
        elif not _is_unit(str(found), expected):
            yield Finding(f"it is in {str(found)[:40]!r}, not {expected!r}", each.name)


@rule("long-name", "warning", "Describe it in the attribute long_name.")
def long_name(file: File) -> Iterator[Finding]:
    """A variable has no long_name."""
    for each in file.variables.values():
        if not str(each.attrs.get("long_name", "")).strip():
            yield Finding("it has no long_name", each.name)


@rule(
    "fill-value",
    "error",
    "Write the same number for every missing value, and give that number in the attribute"
    " _FillValue.",
)
def fill_value(file: File) -> Iterator[Finding]:
    """Values such as NaN, -999 or 1e20 are there, and _FillValue does not declare them."""
    for each in file.variables.values():
        if each.undeclared:
            yield Finding("it has missing or infinite values that are not declared", each.name)
