"""The rules as a page of the manual."""

from aisdata.quality.other_findings import OTHER_FINDINGS
from aisdata.quality.rule import Rule
from aisdata.quality.validation import RULES

_HEAD = """\
# Rules

This page is written by `aisdata rules --markdown > docs/rules.md`.
[Validation](validation.md) says when the rules run and how well they do.

Change a threshold with `aisdata settings set threshold.NAME VALUE`.

| Rule | Severity | Reason |
| --- | --- | --- |
"""
_OTHERS_HEAD = """
## Other findings

Reading, converting, storing and exporting report under these names. They have no thresholds.
"""
_GROUP_HEAD = """
### {}

| Rule | Severity | Reason |
| --- | --- | --- |
"""
_THRESHOLDS_HEAD = """
## Thresholds

| Name | Default | Meaning |
| --- | --- | --- |
"""


def reason_text(rule: Rule) -> str:
    return rule.reason + (f" An error when {rule.error_when}." if rule.error_when else "")


def severity_text(rule: Rule) -> str:
    return f"{rule.severity} or error" if rule.error_when else rule.severity


def rules_markdown() -> str:
    rules = (f"| `{r.name}` | {severity_text(r)} | {reason_text(r)} |\n" for r in RULES)
    thresholds = (
        f"| `{each.name}` | {each.default:g} {each.unit} | {each.meaning} |\n"
        for rule in RULES
        for each in rule.thresholds
    )
    others = (
        _GROUP_HEAD.format(title) + "".join("| `{}` | {} | {} |\n".format(*each) for each in group)
        for title, group in OTHER_FINDINGS.items()
    )
    return "".join([_HEAD, *rules, _THRESHOLDS_HEAD, *thresholds, _OTHERS_HEAD, *others])
