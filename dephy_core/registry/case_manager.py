"""Call the hooks of one case, and of no other."""

import inspect
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from typing import Any

import pluggy

from dephy_core import hooks
from dephy_core.case import Case, hooks_of
from dephy_core.errors import DephyError, explain
from dephy_core.hookspecs import CaseHooks


class CaseManager:
    """A pluggy manager that holds the hooks of one case, from every class that it inherits."""

    def __init__(self, case: type[Case]) -> None:
        self.case, instance = case, case()
        self._manager = pluggy.PluginManager(hooks.PROJECT)
        self._manager.add_hookspecs(CaseHooks)
        found = list(hooks_of(case))
        # pluggy calls the last one registered first, so parents run first. It takes wrappers and
        # trylast hooks the other way round, and among those too the variant has the last word.
        late = [(n, m) for n, m in found if hooks.is_wrapper(m) or hooks.options_of(m)["trylast"]]
        for name, member in [each for each in found if each not in late] + late[::-1]:
            method, spec = (
                member.__get__(instance, case),
                getattr(CaseHooks, hooks.hook_of(name, member)),
            )
            hooks.require_known_arguments(f"{case.name}: {name}", method, spec)
            runner = self._in_own_layer(method)
            hooks.register(self._manager, name, method, runner, hooks.options_of(member))

    def _in_own_layer(self, method: Any) -> Callable[..., Any]:
        """Return a hook that may declare again what the others have declared."""

        @contextmanager
        def layer() -> Iterator[None]:
            self._new_layer()
            self._running.append(method.__code__.co_filename)
            yield
            self._running.pop()  # not on an error, so that `call` knows whose it is
            self._new_layer()

        def wrap(*arguments: Any, **keywords: Any) -> Generator[None, Any, Any]:
            with layer():
                return (yield from method(*arguments, **keywords))

        return wrap if inspect.isgeneratorfunction(method) else layer()(method)

    def call(self, hook: str, new_layer: Callable[[], None], **arguments: Any) -> None:
        """Call a hook as each class defines it, with a call of `new_layer` between any two."""
        self._new_layer, self._running = new_layer, list[str]()
        try:
            getattr(self._manager.hook, hook)(**arguments)
        except (Exception, SystemExit) as error:
            filename = self._running[-1] if self._running else None
            raise DephyError(f"{self.case.name}: {explain(error, filename)}") from error
