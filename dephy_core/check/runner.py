"""Run every rule, dephy's own and those of plugins, on one file's contents."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from dephy_core.check import (
    consistency_rules,
    forcing_rules,
    format_rules,
    profile_rules,
    value_rules,
)
from dephy_core.check.findings import Finding, Report, Rule
from dephy_core.io.reader import Contents
from dephy_core.registry import explain, registry

RULES: tuple[Rule, ...] = (
    *format_rules.RULES,
    *value_rules.RULES,
    *consistency_rules.RULES,
    *forcing_rules.RULES,
    *profile_rules.RULES,
)


def _plugin_findings(contents: Contents) -> Iterator[Finding]:
    for plugin, rules in registry().call_each("check_rules"):
        for rule in rules:
            try:
                if not isinstance(rule, Rule):
                    raise TypeError("check_rules must give rules made with @dephy.rule")
                yield from rule(contents)
            except Exception as error:
                message = f"a rule of the plugin {plugin} did not run: {explain(error)}"
                remedy = "Mend or uninstall that plugin."
                yield Finding(message, severity="warning", code="rule-failed", remedy=remedy)


def run_rules(
    contents: Contents, name: str, *, strict: bool = False, more: Iterable[Rule] = ()
) -> Report:
    """Return the report on a file, with the warnings that it acknowledges marked."""
    with np.errstate(all="ignore"):
        findings = [finding for rule in (*RULES, *more) for finding in rule(contents)]
        findings += _plugin_findings(contents)
    reasons = contents.metadata.acknowledged if contents.metadata else {}
    marked = (
        replace(each, acknowledged=reasons.get(each.code, ""))
        if each.severity == "warning"
        else each
        for each in findings
    )
    return Report.of(name, marked, strict=strict)
