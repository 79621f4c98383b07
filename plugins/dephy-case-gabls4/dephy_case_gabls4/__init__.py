"""GABLS4, the very stable boundary layer at Dome C: the cases, and their LES submissions.

Each public name is imported when it is first used, since every start of `dephy` imports this.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dephy_case_gabls4.checking import RULES, check
    from dephy_case_gabls4.comparison import Comparison, compare
    from dephy_case_gabls4.ensemble import Summary
    from dephy_case_gabls4.notes import Note
    from dephy_case_gabls4.starter import template
    from dephy_case_gabls4.submission import Submission, submit
    from dephy_case_gabls4.table import KINDS

_HOMES = {
    **dict.fromkeys(("RULES", "check"), "checking"),
    **dict.fromkeys(("Comparison", "compare"), "comparison"),
    **dict.fromkeys(("Submission", "submit"), "submission"),
    "Summary": "ensemble",
    "Note": "notes",
    "template": "starter",
    "KINDS": "table",
}

__all__ = [
    "KINDS",
    "RULES",
    "Comparison",
    "Note",
    "Submission",
    "Summary",
    "check",
    "compare",
    "submit",
    "template",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
