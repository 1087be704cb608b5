"""The non-conformances that intake opens by itself."""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Role, Severity
from aisdata.model.words import counted
from aisdata.store.batches import batch_subject
from aisdata.store.chain import Step
from aisdata.store.frames import add_frame
from aisdata.store.nonconformances import Source, nonconformance_subject, open_nonconformance
from aisdata.store.tables.quality import nonconformance_records
from aisdata.workflow.access import Actor


def open_for_quarantine(
    step: Step,
    batch_id: int,
    quarantine_ids: pd.Series,
    findings: Sequence[Finding],
    first_finding_id: int,
) -> list[int]:
    """One non-conformance for each rule that stopped records, however many they are.

    `quarantine_ids` is indexed by the labels that the findings name.
    """
    by_rule: dict[str, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for finding_id, finding in enumerate(findings, first_finding_id):
        if finding.severity is Severity.ERROR:
            labels, finding_ids = by_rule[finding.rule]
            labels += list(finding.rows)
            finding_ids += [finding_id] * len(finding.rows)
    numbers = []
    for rule, (labels, finding_ids) in sorted(by_rule.items()):
        stopped = pd.DataFrame({"finding_id": finding_ids}, index=labels)
        stopped = stopped[~stopped.index.duplicated()].join(
            quarantine_ids.rename("quarantine_id"), how="inner"
        )
        if stopped.empty:
            continue
        records = counted(len(stopped), "record")
        number = open_nonconformance(
            step,
            Source.QUARANTINE,
            f"{batch_subject(batch_id)} [{rule}]",
            f"{records} of batch {batch_id} quarantined by the rule {rule}",
            owner=step.actor,
            batch_id=batch_id,
        )
        add_frame(step, nonconformance_records, stopped.sort_index(), nonconformance_id=number)
        numbers.append(number)
    return numbers


def open_for_failed_crc(actor: Actor, name: str, sha256: str, cause: str) -> int:
    """In a step of its own, as the refused import keeps nothing."""
    with actor.step(Role.OPERATOR, "nc-open") as step:
        summary = f"{name} failed its checksum and was refused: {cause}"
        number = open_nonconformance(step, Source.CRC, f"file {sha256}", summary, owner=actor.name)
        if not step.details:
            step.cancel()
        step.subject, step.reason = nonconformance_subject(number), summary
        step.details |= {"file": name, "sha256": sha256}
    return number
