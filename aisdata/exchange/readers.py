"""From a path to points: recognise the format, check the sender's checksums, and read."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from aisdata.exchange.checksums import check_checksum_files, worse
from aisdata.exchange.delivery import Account, Chunk, Reader
from aisdata.exchange.lines import GUESSED_CODE_PAGE
from aisdata.exchange.manifest import check_manifest
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.recognition import recognise
from aisdata.exchange.source import Source
from aisdata.model.errors import InputError
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Severity

TABLE_FORMATS = ("csv", "xlsx", "xls", "ods")
# By name, so that only the reader in use is imported.
READERS = {
    "arinc424": "aisdata.exchange.arinc424.reader",
    "uddf": "aisdata.exchange.uddf.reader",
    "dof": "aisdata.exchange.dof",
    "aixm": "aisdata.exchange.aixm.reader",
    "geojson": "aisdata.exchange.geojson",
} | dict.fromkeys(TABLE_FORMATS, "aisdata.exchange.table.reader")


def read_delivery(path: Path, options: ReadOptions) -> tuple[Account, Iterator[Chunk]]:
    """Open a received file. The account is whole once the last chunk has been read."""
    source = Source(path, options.member)
    account = Account(_format_of(source))
    check_checksum_files(source, account)
    beside = account.file_crc
    check_manifest(path, account)
    account.file_crc = worse(beside, account.file_crc)
    return account, _chunks(source, options, account)


def _format_of(source: Source) -> str:
    head = source.head()
    if not head:
        raise InputError(f"{source.name} is empty; ask the sender for it again")
    found = recognise(head)
    if found is None:
        raise InputError(
            f"{source.name} is not in a format that aisdata reads; ask the sender for ARINC 424, "
            "UDDF, AIXM, DOF, GeoJSON or a table (CSV, xlsx, xls, ods)"
        )
    return found


def _chunks(source: Source, options: ReadOptions, account: Account) -> Iterator[Chunk]:
    read: Reader = import_module(READERS[account.format]).read
    beside = account.file_crc
    yield from read(source, options, account)
    account.file_crc = worse(beside, account.file_crc)
    for assumption in source.assumptions:
        account.assume(assumption)
        if assumption.startswith(GUESSED_CODE_PAGE):
            account.findings.append(Finding("encoding", Severity.WARNING, assumption))
