"""Hold the losses of an export against those that the user allows."""

import re
from collections.abc import Collection, Sequence

from dephy_core.errors import Cause, DephyError, Message, suggest
from dephy_core.exchange.assessment import OUTCOME_OPENINGS, describe, describe_feature
from dephy_core.exchange.exporter import Exporter, Support
from dephy_core.exchange.features import FEATURES

_OUTCOME = re.compile("|".join(f"; {words}" for words in OUTCOME_OPENINGS))
_COMMON_NAMES = (
    "calendar",
    "column-top",
    "duration",
    "forcing-above-top",
    "forcing-times",
    "initial-surface-temperature",
    "levels",
    "no-coriolis",
    "start",
    "start-date",
    "start-time",
    "surface-emission",
    "surface-radiation",
    "surface-times",
    "times",
)
"""Names of verdicts that are not features. --allow takes them for every format and case, so that
a command keeps working when its export no longer has that verdict."""


def require_known(exporter: Exporter, verdicts: Sequence[Support], allow: Collection[str]) -> None:
    """Raise if the user allows a name that means nothing, which is probably misspelt."""
    known = {*FEATURES, *_COMMON_NAMES, *exporter.own_features, *(v.feature for v in verdicts)}
    if unknown := set(allow) - known:
        name = min(unknown)
        hint = suggest(name, sorted(known)) or "See dephy list-formats --features."
        raise DephyError(f"--allow names no feature of this export: {name!r}. {hint}")


def refused(verdicts: Sequence[Support], allow: Collection[str]) -> list[Support]:
    """Return the verdicts that stop an export."""
    losses = [each for each in verdicts if each.level == "impossible"]
    return [each for each in losses if not each.allowable or each.feature not in allow]


def cause(verdict: Support) -> str:
    """Return why a verdict stops an export, as the words that follow the name of the format."""
    if verdict.allowable:
        return f"cannot express {describe(verdict)}"
    return f"would fail on {describe(verdict)}"


def remedy(verdicts: Sequence[Support]) -> str:
    """Return how to export a case that has these verdicts."""
    losses = [each for each in verdicts if each.level == "impossible"]
    if failures := [each.feature for each in losses if not each.allowable]:
        return (
            f"--allow does not help with {', '.join(failures)}, because the model would fail."
            " Change the options or the case."
        )
    names = ",".join(each.feature for each in losses)
    return f"To export the nearest set-up that the model has, say --allow {names}"


def _shared_cause(format: str, verdict: Support) -> Cause:
    """Return a cause as it is told where several cases of one command are refused."""
    feature = describe_feature(verdict.feature)
    if not verdict.allowable:
        advice = "--allow does not help where the model would fail. Change the options or the case."
        return Cause(f"{format} would fail on {feature}", verdict.text, advice)
    advice = (
        "To see all that one case would lose, export it alone. To export the nearest set-ups that"
        " the model has, give the names of these features to --allow, with commas between them."
    )
    return Cause(f"{format} cannot express {feature}", verdict.text, advice)


def refusal(
    format: str, case: str, verdicts: Sequence[Support], allow: Collection[str], hint: str = ""
) -> DephyError:
    """Return the error of a refused export: a line for each cause, and the remedy last."""
    lines = [f"cannot export {case} to {format}:"]
    stopping = refused(verdicts, allow)
    for each in stopping:
        # What --allow would give goes under its cause, so that no line is too long to read.
        why, *outcome = _OUTCOME.split(f"- {format} {cause(each)}", maxsplit=1)
        lines += [why, *(f"  With --allow, {text}" for text in outcome)]
    text = "\n".join(filter(None, [*lines, hint, remedy(verdicts)]))
    return DephyError(Message(text, [_shared_cause(format, each) for each in stopping]))
