"""The maps of `dephy gabls4 submit`: the core's, with the format's quantities."""

import re
from importlib.resources import files
from pathlib import Path

from dephy import DephyError
from dephy.maps import MapSchema, ModelMap
from dephy.toolkit import PathLike
from dephy_case_gabls4.format.table import DESCRIPTION
from dephy_case_gabls4.format.units import meanings
from dephy_case_gabls4.native.quantities import (
    CONSTANT_PROFILES,
    CONSTANT_SERIES,
    QUANTITIES,
    TEMPERATURES,
)

SHIPPED = ("dales", "microhh")
_SCHEMA = MapSchema(
    units={
        section: {name: meanings(units) for name, (units, _) in quantities.items()}
        for section, quantities in QUANTITIES.items()
    },
    needs={section: (names, ("u",), ("v",)) for section, names in TEMPERATURES.items()},
    initial_columns=("th", "thl", "t", "q", "qt", "rv", "u", "v"),
    description=tuple(DESCRIPTION),
    advice="dephy gabls4 template lists the known names.",
)


def shipped_text(name: str) -> str:
    """Return the text of a file in the package's folder of maps."""
    return (files("dephy_case_gabls4.native") / "maps" / name).read_text(encoding="utf-8")


def load_map(source: PathLike) -> ModelMap:
    """Return a shipped map by its name, or read a TOML file."""
    name = str(source)
    if isinstance(source, str) and name.lower() in SHIPPED:
        return ModelMap.parse(shipped_text(f"{name.lower()}.toml"), _SCHEMA, name.lower())
    if re.fullmatch(r"\w*", name) and not Path(name).is_file():
        raise DephyError(
            f"unknown model map {name!r}. Give {' or '.join(SHIPPED)}, or a .toml file:"
            " dephy gabls4 template -o FILE.toml starts one"
        )
    model = ModelMap.read(source, _SCHEMA)
    if taken := set(model.settings) & {*DESCRIPTION, *CONSTANT_SERIES, *CONSTANT_PROFILES}:
        raise DephyError(
            f"{name}: [settings] cannot declare {min(taken)}: every map has that setting"
        )
    height = model.sections["series"].variables.get("hpbl") if "series" in model.sections else None
    if height is not None and not height.comment:
        raise DephyError(
            f"{name}: series.variables.hpbl needs a comment that says how the model finds it"
        )
    return model
