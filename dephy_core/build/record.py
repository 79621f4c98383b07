"""The record of what a build did, from which its README is written."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

Topic: TypeAlias = Literal["Grids", "Extensions", "Held values", "Derived variables"]


@dataclass(frozen=True)
class Choice:
    """One thing that was done on the way from the DEF file to the SCM file."""

    topic: Topic
    variables: tuple[str, ...]
    text: str
    notable: bool = False
    """True if it departs from what was asked or given, so that the user is to be told."""

    def __str__(self) -> str:
        return f"{', '.join(self.variables)}: {self.text}"


class Record:
    """Collects choices, merging those that say the same of several variables."""

    def __init__(self) -> None:
        self._choices: dict[tuple[str, str], Choice] = {}

    def add(self, topic: Topic, variable: str, text: str, *, notable: bool = False) -> None:
        """Note a choice."""
        old = self._choices.get((topic, text), Choice(topic, (), text, notable))
        variables = tuple(dict.fromkeys([*old.variables, variable]))
        self._choices[topic, text] = replace(old, variables=variables)

    @property
    def choices(self) -> tuple[Choice, ...]:
        """The choices in the order in which they were made."""
        return tuple(self._choices.values())
