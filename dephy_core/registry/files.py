"""Cases and formats from a user's .py file, which is not installed."""

import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from dephy_core import hooks
from dephy_core.case import Case
from dephy_core.errors import USERS_MODULE, DephyError, DephyWarning, explain
from dephy_core.registry.members import cases_defined_by, hooks_in, is_case


def file_and_name(text: str) -> tuple[Path, str] | None:
    """Return the two parts of FILE.py:NAME or of FILE.py, and None for any other text."""
    path, colon, name = text.rpartition(":")
    if colon and path.lower().endswith(".py"):
        return Path(path), name
    return (Path(text), "") if text.lower().endswith(".py") else None


@contextmanager
def _running(path: Path) -> Iterator[ModuleType]:
    """Run a user's Python file, which may import its neighbours. Errors name its file and line."""
    import hashlib

    digest = hashlib.sha256(bytes(path.resolve())).hexdigest()[:12]
    module = ModuleType(USERS_MODULE + digest)
    module.__file__ = filename = str(path.absolute())
    sys.modules[module.__name__] = module
    folder = str(path.resolve().parent)
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        exec(compile(path.read_bytes(), filename, "exec", dont_inherit=True), vars(module))
        yield module
    except (Exception, SystemExit) as error:
        text = explain(error, filename)
        raise DephyError(text if filename in text else f"{path}: {text}") from error


def _advice_on_lists(module: ModuleType, offered: list[type[Case]]) -> str:
    """Return how to offer the cases that a file only keeps in a list, if it has any."""
    for name, member in vars(module).items():
        if name.startswith("_") or not isinstance(member, list | tuple | set | dict):
            continue
        items = member.values() if isinstance(member, dict) else member
        own = [each for each in items if is_case(each) and each.__module__ == module.__name__]
        if not set(own) <= set(offered):
            cases = f"{name}.values()" if isinstance(member, dict) else name
            return (
                f"dephy does not look for cases inside the {type(member).__name__} {name}."
                " To offer them, add these lines to the file:\n"
                f"    @dephy.hookimpl\n    def list_cases():\n        return {cases}"
            )
    return ""


def load_case_file(path: Path) -> list[type[Case]]:
    """Run a Python file and return the cases that it defines."""
    with _running(path) as module:
        functions = hooks_in(module)
        cases = cases_defined_by(module, functions)
    has_hook = any(hooks.hook_of(*each) == "list_cases" for each in functions.items())
    advice = "" if has_hook else _advice_on_lists(module, cases)
    if not cases:
        advice = advice or 'It needs a subclass of dephy.Case with a name, as in name = "MINE/REF".'
        raise DephyError(f"{path} defines no case. {advice}")
    if advice:
        warnings.warn(f"some cases of {path} are left out. {advice}", DephyWarning, stacklevel=2)
    names = [case.name.upper() for case in cases]
    if repeated := {name for name in names if names.count(name) > 1}:
        raise DephyError(f"{path} defines {min(repeated)} twice: give each case its own name")
    return cases


def load_classes(path: Path, wanted: Mapping[type, str]) -> list[type]:
    """Run a Python file, and return its named exporters or the like.

    `wanted` gives each base class with the hook that lists its subclasses. Where the file does not
    have that hook, the subclasses that it defines are taken.
    """
    found: list[type] = []
    with _running(path) as module:
        functions = hooks_in(module).items()
        classes = [each for each in vars(module).values() if isinstance(each, type)]
        own = [c for c in classes if c.__module__ == module.__name__ and getattr(c, "name", None)]
        for base, hook in wanted.items():
            listers = [each for name, each in functions if hooks.hook_of(name, each) == hook]
            for each in (listed for lister in listers for listed in lister() or ()):
                if not (isinstance(each, type) and issubclass(each, base)):
                    raise DephyError(f"{hook} must give {base.__name__} classes, not {each!r}")
                found.append(each)
            if not listers:
                found += [each for each in own if issubclass(each, base)]
    return list(dict.fromkeys(found))
