"""What a reader, a conversion or a rule has to say about the data."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from typing import TYPE_CHECKING, Any

from aisdata.model.vocabulary import Severity

if TYPE_CHECKING:
    import pandas as pd

SUMMARY_FROM = 20


@dataclass(frozen=True, slots=True)
class Finding:
    """One observation, with a message that gives the value and says what to do."""

    rule: str
    """A stable name in lower case with hyphens."""
    severity: Severity
    message: str
    line: int | None = None
    ident: str = ""
    field: str = ""
    value: str = ""
    count: int = 1
    """How many records it stands for. `line` and `ident` are then those of the first."""
    rows: Sequence[int] = dataclass_field(default=(), compare=False, repr=False)
    """Index labels in the point table. An error quarantines these rows, and only these."""

    def as_json(self) -> dict[str, Any]:
        names = ("rule", "severity", "line", "ident", "field", "value", "message", "count")
        return {name: getattr(self, name) for name in names}


def findings_for(
    points: "pd.DataFrame",
    rule: str,
    severity: Severity,
    message: str | Callable[[dict[str, Any]], str],
    field: str = "",
    value: "str | pd.Series" = "",
) -> list[Finding]:
    """A finding for each row. `message` may be a function of the row, as a dictionary."""
    if points.empty:
        return []
    values = [value] * len(points) if isinstance(value, str) else value.loc[points.index].tolist()
    return [
        Finding(
            rule,
            severity,
            message if isinstance(message, str) else message(point),
            point["line"],
            point["ident"],
            field,
            str(text),
            rows=(row,),
        )
        for row, point, text in zip(
            points.index.tolist(), points.to_dict("records"), values, strict=True
        )
    ]


def summary_for(
    points: "pd.DataFrame",
    rule: str,
    severity: Severity,
    message: str,
    field: str = "",
    value: str = "",
) -> list[Finding]:
    """As `findings_for`, but many rows that share one message become one counted finding."""
    if len(points) < SUMMARY_FROM:
        return findings_for(points, rule, severity, message, field, value)
    [first] = findings_for(points.iloc[:1], rule, severity, message, field, value)
    return [replace(first, count=len(points), rows=points.index.to_numpy())]


def errors_among(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity is Severity.ERROR]


def count_by_severity(findings: Iterable[Finding]) -> dict[Severity, int]:
    counts = dict.fromkeys(Severity, 0)
    for finding in findings:
        counts[finding.severity] += finding.count
    return counts


def limitation_finding(limitation: str) -> Finding:
    """A limitation that a sender states must be stated again by whoever passes the data on."""
    return Finding("limitation", Severity.SHORTFALL, f"The sender limits its use: {limitation}")
