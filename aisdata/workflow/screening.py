"""Read, convert and validate: the one path that every point takes, from a file or a form."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aisdata.exchange.delivery import Account, Chunk
from aisdata.exchange.readers import read_delivery
from aisdata.geodesy.conversion import Converter
from aisdata.model.errors import InputError
from aisdata.model.finding import Finding, errors_among, summary_for
from aisdata.model.overlap import overlapped
from aisdata.model.points import IDENTITY
from aisdata.model.pointset import PointSet, release_memory
from aisdata.model.progress import report
from aisdata.model.vocabulary import Severity
from aisdata.quality.validation import Context, check_delivery, check_records
from aisdata.workflow.defaults import completed, default_values, unstorable_text, with_origination
from aisdata.workflow.source_options import SourceOptions

REPEATED = "repeated-record"
QUARANTINE_COLUMNS = ["line", *IDENTITY, "source_text"]

_Judged = tuple[pd.DataFrame, pd.DataFrame, list[Finding]]
"""A chunk's sound points, its faulty ones, and its findings."""


def rows_of(findings: Iterable[Finding]) -> NDArray[np.int64]:
    """The distinct labels of the rows that findings name."""
    single: list[int] = []
    many = []
    for finding in findings:
        if isinstance(finding.rows, tuple):
            single += finding.rows
        else:
            many.append(np.asarray(finding.rows, dtype=np.int64))
    return np.unique(np.concatenate([np.array(single, dtype=np.int64), *many]))


def without_errors(points: pd.DataFrame, findings: Iterable[Finding]) -> pd.DataFrame:
    faulty = rows_of(errors_among(findings))
    return points[~points.index.isin(faulty)] if len(faulty) else points


class Intake:
    """A delivery on its way to WGS 84. Iterating gives each chunk completed and converted."""

    def __init__(self, account: Account, chunks: Iterable[Chunk], options: SourceOptions) -> None:
        self.account = account
        self.options = options
        self.converter = Converter(options, account.operations)
        self._values = default_values(options)
        self._chunks = chunks

    @classmethod
    def of_file(cls, path: Path, options: SourceOptions) -> "Intake":
        return cls(*read_delivery(path, options), options)

    def __iter__(self) -> Iterator[Chunk]:
        for chunk in self._chunks:
            points, findings = self.converter.convert(completed(chunk.points, self._values))
            yield Chunk(points, [*chunk.findings, *findings, *unstorable_text(points)])
            report("Reading", self.account.records)
        for assumption in self.converter.assumptions:
            self.account.assume(assumption)
        self._balance()

    def _balance(self) -> None:
        account = self.account
        explained = account.point_records + account.continuations + account.passed_over.total()
        if explained != account.records:
            message = (
                f"{account.records} records were met and {explained} are accounted for. This is a "
                "fault of aisdata's reader; please report it with the file."
            )
            account.findings.append(Finding("accounting", Severity.ERROR, message))


@dataclass
class Screened:
    """A delivery after validation."""

    account: Account
    options: SourceOptions
    context: Context
    conversion: dict[str, Any] = field(default_factory=dict)
    points: PointSet = field(default_factory=PointSet)
    """The rows that could be judged. Findings say which of them failed."""
    faulty: PointSet = field(default_factory=PointSet)
    """`QUARANTINE_COLUMNS` of the rows that failed on their own."""
    record_findings: list[Finding] = field(default_factory=list)

    @property
    def findings(self) -> list[Finding]:
        return [*self.account.findings, *self.record_findings]

    @property
    def file_errors(self) -> list[Finding]:
        """The errors that no quarantine can contain, and so refuse the whole delivery."""
        rowless = [finding for finding in self.record_findings if not len(finding.rows)]
        return errors_among([*self.account.findings, *rowless])


def screen(intake: Intake, context: Context, *, kind_required: bool = True) -> Screened:
    """Run every rule. `context.on` gives way to a date that the file states."""
    screened = Screened(intake.account, intake.options, context)

    def tasks() -> Iterator[Callable[[], _Judged]]:
        for chunk in intake:
            screened.context = _dated(context, intake.account)
            findings = chunk.findings + (_kindless(chunk.points) if kind_required else [])
            points = without_errors(chunk.points, findings)
            points = with_origination(points, context.catalogue, intake.account)
            yield partial(_judged, Chunk(chunk.points, findings), points, screened.context)

    for points, faulty, findings in overlapped(tasks(), threads=2):
        screened.points.append(points)
        screened.faulty.append(faulty)
        screened.record_findings += findings
    report("Validating")
    release_memory()
    screened.record_findings += check_delivery(screened.points, screened.context)
    release_memory()
    screened.conversion = intake.converter.record()
    return screened


def _judged(read: Chunk, points: pd.DataFrame, context: Context) -> _Judged:
    """`points` are those of the chunk that have no error yet."""
    findings = read.findings + check_records(points, context)
    points = without_errors(points, findings)
    if len(points) == len(read.points):
        return points, pd.DataFrame(), findings
    return points, read.points[QUARANTINE_COLUMNS].drop(points.index), findings


def _dated(context: Context, account: Account) -> Context:
    for name in ("survey_date", "issued"):
        try:
            return replace(context, on=date.fromisoformat(account.facts.get(name, "")[:10]))
        except ValueError:
            continue
    return context


def _kindless(points: pd.DataFrame) -> list[Finding]:
    message = "The record does not say what kind of point it is. Add a kind column, or give --kind."
    return summary_for(
        points[points["kind"] == ""], "kind-unknown", Severity.ERROR, message, "kind"
    )


def require_kinds(screened: Screened, name: str) -> None:
    """A file with no kind anywhere is a forgotten option, not a batch of bad records."""
    kindless = sum(
        finding.count for finding in screened.record_findings if finding.rule == "kind-unknown"
    )
    if kindless and kindless == screened.account.points:
        raise InputError(
            f"{name} does not say what kind of point it holds; give --kind, such as --kind obstacle"
        )
