"""Say each thing once, where many cases or files have the same warning or the same error."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dephy_core.errors import Cause, Message

_SOURCES_SHOWN = 4


class _Shared(NamedTuple):
    """One message, and the sources that gave it."""

    original: Message
    """As the first source gave it."""
    general: str
    """Without that source's name."""
    names: list[str]

    def text(self) -> Message:
        text = f"{some(self.names)}: {self.general}"
        if len(self.names) == 1 and self.names[0] in self.original:
            text = self.original
        return Message(text, harmless=self.original.harmless)


def some(names: Sequence[str]) -> str:
    """Return a few names, and the number of the others."""
    if len(names) <= _SOURCES_SHOWN:
        return ", ".join(names)
    return f"{', '.join(names[: _SOURCES_SHOWN - 1])} and {len(names) - _SOURCES_SHOWN + 1} more"


def _without_name(text: str, name: str) -> str:
    text = text.removeprefix(f"{name}: ").replace(f" {name} ", " this case ")
    return f"this case{text.removeprefix(name)}" if text.startswith(f"{name} ") else text


def _equal_ones_joined(messages: Iterable[tuple[str, str]]) -> list[_Shared]:
    shared: dict[str, _Shared] = {}
    for name, text in messages:
        message = text if isinstance(text, Message) else Message(text)
        general = _without_name(text, name)
        names = shared.setdefault(general, _Shared(message, general, [])).names
        if name not in names:
            names.append(name)
    return list(shared.values())


def _line_on(given: Sequence[tuple[_Shared, Cause]]) -> str:
    """Return the line on one topic. Where the details differ, the first stands as an example."""
    names = list(dict.fromkeys(name for each, _ in given for name in each.names))
    cause = given[0][1]
    line = f"{some(names)}: {cause.topic}"
    if len({each.detail for _, each in given}) > 1:
        return f"{line}. The details differ from case to case. For {names[0]}: {cause.detail}"
    return f"{line}: {cause.detail}" if cause.detail else line


def _by_cause(messages: Sequence[_Shared]) -> list[Message]:
    """Return a message for each topic. A remedy comes once, after the last topic that needs it."""
    topics: dict[tuple[str, bool, str], list[tuple[_Shared, Cause]]] = {}
    for each in messages:
        for cause in each.original.causes:
            key = (cause.remedy, each.original.harmless, cause.topic)
            topics.setdefault(key, []).append((each, cause))
    left = Counter(remedy for remedy, _, _ in topics)
    lines = []
    for (remedy, harmless, _), given in sorted(topics.items(), key=lambda item: item[0][0]):
        left[remedy] -= 1
        ending = f"\n{remedy}" if remedy and not left[remedy] else ""
        lines.append(Message(_line_on(given) + ending, harmless=harmless))
    return lines


def once_each(messages: Iterable[tuple[str, str]]) -> list[Message]:
    """Return what to print for pairs of a source's name and its message.

    Equal messages become one. Those that differ, but have a cause in common, are listed by cause.
    """
    shared = _equal_ones_joined(messages)
    topics = Counter(cause.topic for each in shared for cause in each.original.causes)
    whole, related = list[_Shared](), list[_Shared]()
    for each in shared:
        is_related = any(topics[cause.topic] > 1 for cause in each.original.causes)
        (related if is_related else whole).append(each)
    return [*(each.text() for each in whole), *_by_cause(related)]
