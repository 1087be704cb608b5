"""What a rule is, what it may look at, and how it reports."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Protocol

import numpy as np
import pandas as pd

from aisdata.model.catalogue import Catalogue
from aisdata.model.finding import Finding, findings_for, summary_for
from aisdata.model.vocabulary import Severity

DETAILED_FINDINGS = 1000
"""Of one rule in one table, this many rows get a message of their own. The rest are counted."""

Row = dict[str, Any]


class Held(Protocol):
    """The latest verified versions, withdrawn ones left out, as point tables."""

    def at_aerodromes(self, aerodromes: Collection[str]) -> pd.DataFrame: ...

    def near(
        self, south_uas: int, north_uas: int, west_uas: int, east_uas: int, kinds: Collection[str]
    ) -> pd.DataFrame:
        """A box whose west is greater than its east crosses the antimeridian."""


@dataclass(frozen=True)
class Threshold:
    name: str
    """The rule's name, a full stop, and a name that ends in the unit."""
    default: float
    unit: str
    meaning: str


@dataclass(frozen=True)
class Context:
    catalogue: Catalogue
    thresholds: Mapping[str, float]
    """The office's overrides, by the threshold's name."""
    boundary: str
    """The office's boundary as GeoJSON, or `""`."""
    method: str
    """The survey method as it was typed, or `""`."""
    on: date
    """The date of the survey, else of the file, else today."""
    held: Held | None
    """None when there is no database."""

    def value(self, threshold: Threshold) -> float:
        return self.thresholds.get(threshold.name, threshold.default)


@dataclass(frozen=True)
class Rule:
    name: str
    severity: Severity
    reason: str
    thresholds: tuple[Threshold, ...] = ()
    error_when: str = ""
    """When a warning of this rule is so surely a blunder that it becomes an error."""

    def each(
        self,
        points: pd.DataFrame,
        message: Callable[[Row], str],
        field: str = "",
        value: Callable[[Row], str] | None = None,
    ) -> list[Finding]:
        """A finding for each row. It is an error where the column `blunder` is true."""
        if points.empty:
            return []
        blunder = (
            points["blunder"].to_numpy() if "blunder" in points else np.zeros(len(points), bool)
        )
        findings = []
        for severity, rows in ((Severity.ERROR, blunder), (self.severity, ~blunder)):
            positions = np.flatnonzero(rows)
            shown = points.iloc[positions[:DETAILED_FINDINGS]]
            values = pd.Series(
                [value(row) for row in shown.to_dict("records")] if value else "", shown.index
            )
            findings += findings_for(shown, self.name, severity, message, field, values)
            if len(positions) > DETAILED_FINDINGS:
                rest = points.iloc[positions[DETAILED_FINDINGS:]]
                text = (
                    f"this rule found more than {DETAILED_FINDINGS} records, so look for a common "
                    f"cause, such as a wrong column, unit or datum. {self.reason}"
                )
                findings += summary_for(rest, self.name, severity, text, field)
        return findings

    def shared(
        self,
        points: pd.DataFrame,
        message: str,
        field: str = "",
        value: str = "",
        blunder: bool = False,
    ) -> list[Finding]:
        """One message for all the rows."""
        if points.empty:
            return []
        severity = Severity.ERROR if blunder else self.severity
        return summary_for(points[["line", "ident"]], self.name, severity, message, field, value)
