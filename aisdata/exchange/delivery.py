"""What every reader gives: chunks of points, and an account of the whole file."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from aisdata.exchange.options import ReadOptions
from aisdata.exchange.source import Source
from aisdata.model.finding import Finding, limitation_finding

CrcOutcome = Literal["match", "mismatch", "absent"]


@dataclass(frozen=True)
class Chunk:
    """At most about `CHUNK_ROWS` points, and what was wrong with them.

    Index labels come from `Account.labels`. A record that cannot be read stays in the table, with
    what could be read and its source text, and has an error that names its row.
    """

    points: pd.DataFrame
    findings: list[Finding] = field(default_factory=list)


@dataclass
class Account:
    """Filled in by the reader as it goes, and whole once the last chunk has been read.

    Always `records == point_records + continuations + sum(passed_over.values())`, each side
    counted on its own; intake refuses a file for which this fails.
    """

    format: str
    records: int = 0
    """Data records met. Headers, titles and empty lines are not records."""
    point_records: int = 0
    """Records that gave at least one row of the point table."""
    continuations: int = 0
    """Records kept as part of another record's point."""
    passed_over: Counter[str] = field(default_factory=Counter)
    """The other records, by reason."""
    file_crc: CrcOutcome = "absent"
    """The sender's checksums over the whole file. A mismatch refuses the delivery."""
    record_crc_match: int = 0
    record_crc_mismatch: int = 0
    findings: list[Finding] = field(default_factory=list)
    """About the file as a whole. An error here refuses the delivery."""
    assumptions: list[str] = field(default_factory=list)
    """What was taken for granted, one sentence each. Shown to the user, and recorded."""
    facts: dict[str, str] = field(default_factory=dict)
    """What the file says of itself: supplier, cycle, `survey_date` (ISO), and so on."""
    operations: dict[str, str] = field(default_factory=dict)
    """By `crs` value, the operation that this format calls for unless the user names one."""
    columns: dict[str, str] = field(default_factory=dict)
    """For a table: each heading, and the field that it was read as."""
    points: int = 0
    limitations: list[str] = field(default_factory=list)
    """The sender's limits on the use of the whole file."""

    def labels(self, count: int) -> pd.RangeIndex:
        """Index labels for the next `count` points, distinct across the file."""
        self.points += count
        return pd.RangeIndex(self.points - count, self.points)

    def assume(self, assumption: str) -> None:
        if assumption not in self.assumptions:
            self.assumptions.append(assumption)

    def limit(self, limitation: str) -> None:
        if limitation not in self.limitations:
            self.limitations.append(limitation)
            self.findings.append(limitation_finding(limitation))


Reader = Callable[[Source, ReadOptions, Account], Iterator[Chunk]]
"""Raises `InputError` only when the file as a whole cannot be read."""
