"""What a rule is, what it may look at, and how it reports."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from aisdata.model.catalogue import Catalogue
from aisdata.model.finding import SUMMARY_FROM, Finding
from aisdata.model.vocabulary import Severity

DETAILED_FINDINGS = 1000
"""Of one rule in one table, this many rows get a message of their own. The rest are counted."""

Row = dict[str, Any]
Positions = NDArray[np.intp]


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
        value: Callable[[Row], str] = lambda _: "",
    ) -> list[Finding]:
        """A finding for each row. It is an error where the column `blunder` is true."""
        if points.empty:
            return []
        blunder = np.asarray(points.get("blunder", np.zeros(len(points))), dtype=bool)
        findings = []
        for severity, chosen in ((Severity.ERROR, blunder), (self.severity, ~blunder)):
            shown, rest = np.split(np.flatnonzero(chosen), [DETAILED_FINDINGS])
            findings += [
                Finding(
                    self.name,
                    severity,
                    message(row),
                    row["line"],
                    row["ident"],
                    field,
                    value(row),
                    rows=(label,),
                )
                for label, row in _rows(points, shown)
            ]
            text = (
                f"this rule found more than {DETAILED_FINDINGS} records, so look for a common "
                f"cause, such as a wrong column, unit or datum. {self.reason}"
            )
            findings += self._counted(severity, points, rest, text, field, "")
        return findings

    def shared(
        self,
        points: pd.DataFrame,
        where: ArrayLike,
        message: str,
        field: str = "",
        value: str = "",
        blunder: bool = False,
    ) -> list[Finding]:
        """One message for the rows that a mask, or an array of positions, chooses."""
        chosen = np.asarray(where)
        positions = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        severity = Severity.ERROR if blunder else self.severity
        return self._counted(severity, points, positions, message, field, value)

    def _counted(
        self,
        severity: Severity,
        points: pd.DataFrame,
        positions: Positions,
        message: str,
        field: str,
        value: str,
    ) -> list[Finding]:
        """As `summary_for`, without copying rows that are never named."""
        if not len(positions):
            return []
        many = len(positions) >= SUMMARY_FROM
        findings = [
            Finding(
                self.name, severity, message, row["line"], row["ident"], field, value, rows=(label,)
            )
            for label, row in _rows(points, positions[:1] if many else positions)
        ]
        if not many:
            return findings
        return [replace(findings[0], count=len(positions), rows=points.index[positions].to_numpy())]


class _Cells(dict[str, Any]):
    """A row whose cells are fetched when they are asked for. Unknown integers are None."""

    def __init__(self, column: Callable[[str], list[Any]], position: int) -> None:
        self._column, self._position = column, position

    def __missing__(self, name: str) -> Any:
        cell = self._column(name)[self._position]
        return None if cell is pd.NA else cell


def _rows(points: pd.DataFrame, positions: Positions) -> Iterator[tuple[int, Row]]:
    column = cache(lambda name: points[name].array.take(positions).tolist())
    for position, label in enumerate(points.index[positions].tolist()):
        yield label, _Cells(column, position)
