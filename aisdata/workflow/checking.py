"""Checking and converting a received file, with no database."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aisdata.exchange.delivery import Account
from aisdata.model.catalogue import Catalogue
from aisdata.model.clock import system_clock
from aisdata.model.finding import Finding, count_by_severity, errors_among
from aisdata.model.pointset import PointSet
from aisdata.model.vocabulary import Severity
from aisdata.quality.boundary import boundary_text
from aisdata.quality.catalogues import DEFAULT_CATALOGUE, catalogue_text
from aisdata.quality.validation import Context, threshold_value
from aisdata.workflow.comparison import record_view
from aisdata.workflow.rule_options import RuleOptions
from aisdata.workflow.screening import Intake, Screened, screen, without_errors
from aisdata.workflow.source_options import SourceOptions


@dataclass(frozen=True)
class FileReport:
    """What a file is, and what is wrong with it."""

    file: str
    account: Account
    findings: list[Finding]
    conversion: dict[str, Any]

    @classmethod
    def of(cls, name: str, screened: Screened) -> "FileReport":
        return cls(name, screened.account, screened.findings, screened.conversion)

    @property
    def ok(self) -> bool:
        return not count_by_severity(self.findings)[Severity.ERROR]

    def as_json(self) -> dict[str, Any]:
        account = self.account
        return {
            "file": self.file,
            "ok": self.ok,
            "format": account.format,
            "records": account.records,
            "points": account.points,
            "continuations": account.continuations,
            "passed_over": dict(account.passed_over),
            "file_crc": account.file_crc,
            "record_crc": {
                "match": account.record_crc_match,
                "mismatch": account.record_crc_mismatch,
            },
            "facts": account.facts,
            "columns": account.columns,
            "assumptions": account.assumptions,
            "conversion": self.conversion,
            "findings": [finding.as_json() for finding in self.findings],
        }


def check_file(
    path: Path,
    options: SourceOptions | None = None,
    catalogue: str = DEFAULT_CATALOGUE,
    rules: RuleOptions | None = None,
) -> FileReport:
    """Verify a file's checksums and forms, and run the rules that need nothing but the file."""
    rules = rules or RuleOptions()
    stated = (text.partition("=") for text in rules.thresholds)
    context = Context(
        catalogue=Catalogue.from_toml(catalogue_text(catalogue)),
        thresholds={name.strip(): threshold_value(name.strip(), text) for name, _, text in stated},
        boundary=boundary_text(rules.boundary) if rules.boundary else "",
        method=rules.method or "",
        on=system_clock().date(),
        held=None,
    )
    intake = Intake.of_file(path, options or SourceOptions())
    return FileReport.of(str(path), screen(intake, context, kind_required=False))


def convert_file(path: Path, options: SourceOptions | None = None) -> tuple[PointSet, FileReport]:
    """A file's points on WGS 84. Records with errors are left out; a damaged file gives none."""
    return convert(Intake.of_file(path, options or SourceOptions()), str(path))


def convert(intake: Intake, name: str) -> tuple[PointSet, FileReport]:
    points, findings = PointSet(), []
    for chunk in intake:
        points.append(without_errors(chunk.points, chunk.findings))
        findings += chunk.findings
    account = intake.account
    report = FileReport(name, account, account.findings + findings, intake.converter.record())
    return PointSet() if errors_among(account.findings) else points, report


def converted_json(points: PointSet, report: FileReport) -> dict[str, Any]:
    rows = (row for chunk in points.chunks() for row in chunk.to_dict("records"))
    views = [record_view(row) | {"operation": row["operation"]} for row in rows]
    return report.as_json() | {"converted": views}
