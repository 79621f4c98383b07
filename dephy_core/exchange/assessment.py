"""Compare what a case asks with what an exporter declares, and find the nearest set-up."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from dephy_core.errors import Cause, DephyError, Message, require_choice
from dephy_core.exchange.edits import carried_over
from dephy_core.exchange.exporter import Exporter, Support
from dephy_core.exchange.features import FEATURES, describe_loss, features_of, is_minor, without
from dephy_core.exchange.sizes import size_of
from dephy_core.exchange.substitutes import APPROXIMATIONS, FOR_ALLOWED_LOSSES, Proposal
from dephy_core.model.drivers import Definition, Driver

OUTCOME_OPENINGS = ("with --allow, ", "if that is allowed, ")
"""The words with which a verdict begins to say what the model gets if its loss is allowed."""


def _declared(exporter: Exporter, name: str, driver: Driver) -> Support:
    if name in exporter.exact:
        return Support(name, "exact")
    if name in exporter.approximated:
        return Support(name, "approximated", exporter.approximated[name])
    if name not in exporter.impossible and is_minor(name, driver):
        return Support(name, "approximated", "it is not written in the model's files")
    return Support(name, "impossible", exporter.impossible.get(name, "the model has no equivalent"))


def _without_the_formula(radiation: Support) -> Support:
    """Return the verdict on cooling that follows the cloud, for a model that has no such scheme."""
    if radiation.level == "impossible":
        why = "the run has neither this formula nor a radiation scheme to take its place"
        return Support("cloud-cooling", "impossible", why)
    how = "the model's own radiation takes the place of the formula, with sunlight if it is day"
    return Support("cloud-cooling", "approximated", how)


def _verdicts_on(
    exporter: Exporter, driver: Driver, options: Mapping[str, Any]
) -> dict[str, Support]:
    """Return the exporter's verdict on each feature of a driver, as it stands."""
    verdicts = {name: _declared(exporter, name, driver) for name in features_of(driver)}
    mentioned = {*exporter.exact, *exporter.approximated, *exporter.impossible}
    for verdict in exporter.assess(driver, options):
        mentioned.add(verdict.feature)
        if verdict.feature in verdicts or verdict.feature not in FEATURES:
            verdicts[verdict.feature] = verdict
    if "cloud-cooling" in verdicts:
        if "cloud-cooling" not in mentioned:
            verdicts["cloud-cooling"] = _without_the_formula(verdicts["radiation-on"])
        elif verdicts["cloud-cooling"].level == "exact":  # the formula is all of the radiation
            verdicts["radiation-on"] = Support("radiation-on", "exact")
    return verdicts


def _impossible(verdicts: Mapping[str, Support]) -> set[str]:
    return {name for name, verdict in verdicts.items() if verdict.level == "impossible"}


def _joined(*clauses: str) -> str:
    return "; ".join(filter(None, clauses))


@dataclass(frozen=True, eq=False)
class Settlement:
    """What an export would give the model, if each of its losses were allowed."""

    verdicts: tuple[Support, ...]
    """With the losses last."""
    driver: Driver
    definition: Definition

    @property
    def lost(self) -> frozenset[str]:
        """The features that are impossible."""
        return frozenset(each.feature for each in self.verdicts if each.level == "impossible")


class _Search:
    """A case on its way to a set-up that one exporter accepts."""

    def __init__(
        self, exporter: Exporter, options: Mapping[str, Any], driver: Driver, definition: Definition
    ) -> None:
        self.exporter, self.options = exporter, options
        self.driver, self.definition = driver, definition
        self.approximated: dict[str, Support] = {}
        self.lost: dict[str, Support] = {}

    def _obstacles(self, driver: Driver) -> set[str] | None:
        """Return what is impossible in a trial driver, or None if the exporter refuses it."""
        try:
            return _impossible(_verdicts_on(self.exporter, driver, self.options))
        except DephyError:
            return None

    def _take(self, proposal: Proposal) -> None:
        self.definition = carried_over(self.definition, self.driver, proposal.driver)
        self.driver = proposal.driver

    def approximate(self, verdicts: Mapping[str, Support]) -> bool:
        """Make an approximation that removes an obstacle and brings none, if there is one."""
        obstacles = _impossible(verdicts)
        for each in APPROXIMATIONS:
            causes = [name for name in each.obstacles if name in obstacles]
            proposal = each.propose(self.driver) if causes else None
            if proposal is None:
                continue
            left = self._obstacles(proposal.driver)
            if left is not None and left < obstacles:
                size = "" if proposal.has_figures else size_of(each.feature, self.driver)
                text = _joined(proposal.text, size)
                self.approximated[each.feature] = Support(each.feature, "approximated", text)
                self._take(proposal)
                return True
        return False

    def _nearest(self, name: str) -> Proposal | None:
        """Return the first substitute that costs no more losses than leaving the feature out."""
        if name not in FOR_ALLOWED_LOSSES or name not in features_of(self.driver):
            return None
        anyway = self._obstacles(without(self.driver, [name])) or set()
        for propose in FOR_ALLOWED_LOSSES[name]:
            if proposal := propose(self.driver):
                left = self._obstacles(proposal.driver)
                if left is not None and left <= anyway:
                    return proposal
        return None

    def lose(self, verdicts: list[Support]) -> None:
        """Replace each of these features by the nearest thing, or else take it out."""
        sizes = {each.feature: size_of(each.feature, self.driver) for each in verdicts}
        outcomes = {}
        # Those with no substitute go first, since they may take away what the others would keep.
        for name in sorted(sizes, key=lambda name: name in FOR_ALLOWED_LOSSES):
            if proposal := self._nearest(name):
                outcomes[name] = proposal.text
                if proposal.has_figures:
                    sizes[name] = ""
                self._take(proposal)
            else:
                outcomes[name] = describe_loss(name)
                self.driver = without(self.driver, [name])
                self.definition = without(self.definition, [name])
        for each in verdicts:
            outcome = outcomes[each.feature] and f"with --allow, {outcomes[each.feature]}"
            # The exporter may say itself what the model gets.
            if any(words in each.text for words in OUTCOME_OPENINGS):
                outcome = ""
            self.lost[each.feature] = replace(
                each, text=_joined(each.text, outcome, sizes[each.feature])
            )


def settle(
    exporter: Exporter,
    driver: Driver,
    options: Mapping[str, Any],
    definition: Definition | None = None,
) -> Settlement:
    """Return the nearest set-up that an exporter accepts, and the verdicts that lead to it.

    One loss can bring another: without its prescribed flux, a surface becomes interactive.
    """
    for name in (*exporter.exact, *exporter.approximated, *exporter.impossible):
        require_choice(f"feature, in the exporter {exporter.name},", name, FEATURES)
    if definition is None:
        definition = Definition(driver.metadata, driver.setup, driver.fields, driver.extras)
    search = _Search(exporter, options, driver, definition)
    while True:
        verdicts = _verdicts_on(exporter, search.driver, options)
        if search.approximate(verdicts):
            continue
        obstacles = [each for each in verdicts.values() if each.level == "impossible"]
        new = [each for each in obstacles if each.allowable and each.feature not in search.lost]
        if not new:
            break
        search.lose(new)
    # What stops the model is judged on the final set-up alone: a loss may have removed it.
    refusals = {each.feature: each for each in obstacles if not each.allowable}
    losses = search.lost | refusals
    others = [v for name, v in (verdicts | search.approximated).items() if name not in losses]
    return Settlement((*others, *losses.values()), search.driver, search.definition)


def assess(exporter: Exporter, driver: Driver, options: Mapping[str, Any]) -> list[Support]:
    """Return the verdicts that an export would give."""
    return list(settle(exporter, driver, options).verdicts)


def describe_feature(name: str) -> str:
    """Return the name of a feature, with its meaning if it is one of FEATURES."""
    return f"{name} ({FEATURES[name]})" if name in FEATURES else name


def describe(verdict: Support) -> str:
    """Return a verdict in words."""
    return ": ".join(filter(None, (describe_feature(verdict.feature), verdict.text)))


def is_harmless(verdict: Support, driver: Driver) -> bool:
    """Return whether a verdict approximates something that is no part of the case's forcing."""
    name = verdict.feature
    return verdict.level == "approximated" and name in FEATURES and is_minor(name, driver)


def warning_on(verdict: Support, driver: Driver) -> Message:
    """Return what an export tells the user of a verdict that is not exact."""
    outcome = "lost" if verdict.level == "impossible" else verdict.level
    cause = Cause(f"{outcome}: {describe_feature(verdict.feature)}", verdict.text)
    return Message(f"{outcome}: {describe(verdict)}", [cause], is_harmless(verdict, driver))
