"""How large a received file may be. Each limit is well above any real delivery."""

from aisdata.model.errors import InputError

MIB = 2**20
GIB = 2**30

FILE_BYTES = 16 * GIB
UNPACKED_BYTES = 16 * GIB
PACKING_RATIO = 500
"""Real deliveries pack by up to about 50. Applies beyond `RATIO_FROM_BYTES` unpacked."""
RATIO_FROM_BYTES = 64 * MIB
ARCHIVE_MEMBERS = 10_000
LINE_BYTES = 1 * MIB
"""Of a line format or a table. XML and JSON may be one line."""
WORKBOOK_BYTES = 1 * GIB
"""Unpacked. A sheet is held whole in memory."""
WORKBOOK_CELLS = 50_000_000
TABLE_COLUMNS = 2_000
XML_DEPTH = 100


def size_text(size_bytes: int) -> str:
    return f"{size_bytes // GIB} GiB" if size_bytes >= GIB else f"{size_bytes // MIB} MiB"


def check_unpacked(name: str, unpacked_bytes: int, packed_bytes: int, most_bytes: int) -> None:
    """Refuse an archive that unpacks to more than any delivery would."""
    if unpacked_bytes > most_bytes:
        raise InputError(
            f"{name} unpacks to more than the limit of {size_text(most_bytes)}; "
            "ask the sender to split it"
        )
    if unpacked_bytes > max(RATIO_FROM_BYTES, PACKING_RATIO * packed_bytes):
        raise InputError(
            f"{name} unpacks to more than the limit of {PACKING_RATIO} times its size, "
            "which real data does not; ask the sender for it unpacked"
        )
