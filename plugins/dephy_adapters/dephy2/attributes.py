"""The global attributes of a DEPHY2 file, as real files spell them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np

from dephy import DephyError
from dephy.toolkit import parse_date

PARTS = ("", "h", "v")
"""The suffixes of total, horizontal and vertical advection."""
ADVECTED = {
    "temperature": {"t": "ta", "th": "theta", "thl": "thetal"},
    "humidity": {"q": "qv", "qv": "qv", "qt": "qt", "r": "rv", "rv": "rv"},
    "eastward wind": {"u": "ua"},
    "northward wind": {"v": "va"},
}
"""For each quantity, the prefixes of its advection by preference, with their version 1 forms."""
ADVECTIONS = {
    f"{prefix}adv{part}": (quantity, form, part)
    for quantity, forms in ADVECTED.items()
    for prefix, form in forms.items()
    for part in PARTS
}
DOCUMENT_FLAGS = tuple(f"tend_{x}" for x in ("u", "v", "w", "t", "q", "rayo"))
DOCUMENT_FLAGS += tuple(f"nudge_{x}" for x in "uvwt")
DIALECT_FLAGS = (*ADVECTIONS, "trad", "forc_w", "forc_omega", "forc_geo")

_FREE_TEXT = re.compile(r"forcings?\d*|comment|description")


def _halved(text: str) -> str:
    half = text[: len(text) // 2]
    return half if text == half * 2 else text


class Attributes:
    """Text and numbers by name. In some files every attribute was appended to itself."""

    def __init__(self, attrs: Mapping[str, Any]) -> None:
        self._attrs = attrs
        start = str(attrs.get("startDate", ""))
        self.doubled = _halved(start) != start

    def __contains__(self, name: object) -> bool:
        return name in self._attrs

    def text(self, name: str) -> str:
        """Return an attribute as text; empty if it is absent."""
        value = self._attrs.get(name, "")
        if isinstance(value, str):
            return (_halved(value) if self.doubled else value).strip("\0 \t\r\n")
        return " ".join(dict.fromkeys(str(each) for each in np.ravel(value)))

    def number(self, *names: str) -> float:
        """Return the first of these attributes that is there; 0 if none is."""
        for name in filter(self.text, names):
            with suppress(ValueError):
                if np.isfinite(number := float(self.text(name))):
                    return number
            raise DephyError(f"the attribute {name} must be one number, not {self.text(name)!r}")
        return 0.0

    def flag(self, *names: str) -> bool:
        """Return whether the first of these flags that is there is raised."""
        if (number := self.number(*names)) not in (0, 1):
            raise DephyError(f"the flag {' or '.join(names)} must be 0 or 1, not {number:g}")
        return bool(number)

    def date(self, name: str) -> datetime | None:
        """Return a date, or None if it is absent or is no date."""
        try:
            return parse_date(self.text(name).removesuffix(".0"))
        except DephyError:
            return None

    def says(self, pattern: str) -> re.Match[str] | None:
        """Search the free text that describes the forcing."""
        texts = (self.text(name) for name in self._attrs if _FREE_TEXT.fullmatch(name))
        return re.search(pattern, "\n".join(texts), re.IGNORECASE)

    @property
    def flagged(self) -> bool:
        """Whether it has the flags of the dialects of LMDZ, MUSC or the transition."""
        return any(name in self for name in DIALECT_FLAGS)

    @property
    def documented(self) -> bool:
        """Whether it has the flags of the 2015 document, and not those of a dialect."""
        return not self.flagged and any(name in self for name in DOCUMENT_FLAGS)
