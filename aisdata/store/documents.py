"""Received files and attachments, kept byte for byte."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from sqlalchemy import Connection, select

from aisdata.model.errors import DamageError, NotFoundError
from aisdata.store.chain import Step
from aisdata.store.engine import compress_quickly
from aisdata.store.tables.points import document_parts, documents


@dataclass(frozen=True)
class Document:
    id: int
    event_id: int
    name: str
    size_bytes: int
    sha256: str
    first_part_id: int
    last_part_id: int


def add_document(step: Step, name: str, blocks: Iterable[bytes]) -> Document:
    """Keep a file, given as blocks of about a megabyte."""
    compress_quickly(step.connection)
    first_part_id = step.next_id(document_parts)
    sha256, size_bytes = hashlib.sha256(), 0
    for block in blocks:
        step.add(document_parts, content=block)
        sha256.update(block)
        size_bytes += len(block)
    document_id = step.add(
        documents,
        name=name.encode(errors="replace").decode(),
        size_bytes=size_bytes,
        sha256=sha256.hexdigest(),
        first_part_id=first_part_id,
        last_part_id=step.next_id(document_parts) - 1,
    )
    return read_document(step.connection, document_id)


def read_document(connection: Connection, document_id: int) -> Document:
    row = connection.execute(select(documents).where(documents.c.id == document_id)).first()
    if row is None:
        raise NotFoundError(f"there is no document {document_id}")
    return Document(*row)


def document_blocks(connection: Connection, document: Document) -> Iterator[bytes]:
    """The file's bytes. Raises `DamageError` at their end if they are not those received."""
    sha256 = hashlib.sha256()
    for part_id in range(document.first_part_id, document.last_part_id + 1):
        query = select(document_parts.c.content).where(document_parts.c.id == part_id)
        block = connection.scalar(query) or b""
        sha256.update(block)
        yield block
    if sha256.hexdigest() != document.sha256:
        raise DamageError(f"the stored {document.name} is damaged; run `aisdata audit verify`")
