"""Importing a received file."""

from pathlib import Path

from aisdata.exchange.manifest import file_blocks
from aisdata.model.digest import file_sha256
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Role
from aisdata.store.batches import Entry
from aisdata.store.chain import Step
from aisdata.store.documents import add_document
from aisdata.store.held import HeldPoints
from aisdata.workflow.access import Actor
from aisdata.workflow.batching import Receipt, store_batch
from aisdata.workflow.corrective.opening import open_for_failed_crc
from aisdata.workflow.screening import Intake, require_kinds, screen
from aisdata.workflow.settings import Settings
from aisdata.workflow.source_options import Provenance, SourceOptions


class DeliveryRefusedError(RefusedError):
    """A file failed as a whole, so none of it was stored."""

    def __init__(self, message: str, findings: list[Finding]) -> None:
        super().__init__(message)
        self.findings = findings


def import_file(
    actor: Actor, path: Path, provenance: Provenance, options: SourceOptions | None = None
) -> Receipt:
    """Read, convert, validate and store a file. Records with errors go to quarantine."""
    with actor.reading(Role.OPERATOR) as connection:
        provenance = provenance.checked(actor.now.date())
        settings = Settings(connection)
        intake = Intake.of_file(path, settings.applied_to(options or SourceOptions()))
        sha256 = file_sha256(path)
        context = settings.context(actor.now, provenance, HeldPoints(connection))
        screened = screen(intake, context)
    follow_up = ""
    if screened.account.file_crc == "mismatch":
        number = open_for_failed_crc(actor, path.name, sha256, screened.file_errors[0].message)
        follow_up = f" (non-conformance {number})"
    with actor.step(Role.OPERATOR, "import", f"file {path.name}") as step:
        if errors := screened.file_errors:
            raise DeliveryRefusedError(
                f"{path.name} (SHA-256 {sha256}) was refused and nothing of it is stored: "
                f"{errors[0].message}{follow_up}",
                screened.findings,
            )
        require_kinds(screened, path.name)
        if not screened.account.records:
            raise InputError(f"{path.name} holds no records; ask the sender for it again")
        document_id = keep_file(step, path, sha256)
        return store_batch(step, screened, provenance, Entry.FILE, document_id=document_id)


def keep_file(step: Step, path: Path, sha256: str) -> int:
    """Store the bytes that had this SHA-256 when reading began. Returns the document's id."""
    document = add_document(step, path.name, file_blocks(path))
    if document.sha256 != sha256:
        raise RefusedError(f"{path.name} changed while it was being read; try again")
    step.details |= {"file": document.name, "sha256": sha256}
    return document.id
