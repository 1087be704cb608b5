"""The final approach segment data block of a path point record, and its CRC-32Q."""

import numpy as np

from aisdata.exchange.arinc424.cells import BLANK, Cells, Flags, Integers, filled, magnitudes
from aisdata.exchange.arinc424.forms import FORMS, numbers_of
from aisdata.exchange.arinc424.layouts import span_of
from aisdata.model.crc import CRC_32Q

_RUNWAY_LETTERS = " RCL"
_MIRRORED_BYTES = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_NO_LENGTH_OFFSET = 255


class _Block:
    """The bits of every record's block, the first field's lowest bit first."""

    def __init__(self, records: Cells) -> None:
        self.records = records
        self.bits: list[Cells] = []
        self.unfit: dict[str, Flags] = {}

    def number(self, columns: str, form: str = "digits") -> Integers:
        return numbers_of(self.records[:, span_of(columns)], FORMS[form])

    def add(
        self,
        columns: str,
        bits: int,
        number: Integers | None = None,
        step: int | Integers = 1,
        signed: bool = False,
    ) -> None:
        value, rest = np.divmod(self.number(columns) if number is None else number, step)
        least = -(1 << bits - 1) if signed else 0
        self.unfit[columns] = (rest != 0) | (value < least) | (value >= least + (1 << bits))
        self.bits.append((value[:, None] >> np.arange(bits) & 1).astype(np.uint8))

    def add_ident(self, columns: str) -> None:
        letters = self.records[:, span_of(columns)].astype(np.int64)
        self.add(columns, 32, (letters & 0x3F) @ (1 << np.array([24, 16, 8, 0])))
        # Six bits would make a small letter the same as a digit or sign.
        self.unfit[columns] |= (letters > ord("Z")).any(axis=1)

    def add_letter(self, column: str, bits: int, alphabet: str) -> None:
        values = np.full(256, -1, dtype=np.int64)
        values[list(alphabet.encode())] = np.arange(len(alphabet))
        self.add(column, bits, values[self.records[:, int(column) - 1]])


def _block(records: Cells) -> _Block:
    block = _Block(records)
    latitude, longitude = block.number("38-48", "latitude"), block.number("49-60", "longitude")
    in_metres = (records[:, 108] == ord("M")).astype(np.int64)
    has_offset = filled(records[:, span_of("99-102")])
    block.add("25-26", 4)
    block.add("29-30", 4)
    block.add_ident("7-10")
    block.add("22-23", 6)
    block.add_letter("24", 2, _RUNWAY_LETTERS)
    block.add("37", 3)
    block.add_letter("28", 5, " ABCDEFGHIJKLMNOPQRSTUVWXYZ")
    block.add("31-32", 8)
    block.add_ident("33-36")
    block.add("38-48", 32, latitude, 5, signed=True)
    block.add("49-60", 32, longitude, 5, signed=True)
    block.add("61-66", 16, block.number("61-66", "signed") + 5120)
    block.add("71-81", 24, block.number("71-81", "latitude") - latitude, 5, signed=True)
    block.add("82-93", 24, block.number("82-93", "longitude") - longitude, 5, signed=True)
    block.add("103-108", 15, step=1 + 4 * in_metres)
    block.add("109", 1, in_metres)
    block.add("67-70", 16)
    block.add("94-98", 8, block.number("94-98") - 8000, 25)
    offset = magnitudes(records[:, span_of("99-102")])
    block.add("99-102", 8, np.where(has_offset, offset, _NO_LENGTH_OFFSET * 8), 8)
    block.add("110-112", 8, step=2)
    block.add("113-115", 8, step=2)
    for columns in block.unfit.keys() - {"24", "28", "99-102"}:
        block.unfit[columns] |= records[:, span_of(columns).start] == BLANK
    return block


def fas_crcs(records: Cells) -> tuple[list[str], list[str]]:
    """Each record's CRC, and the columns of a value that its block cannot hold exactly, or `""`.

    The block is coarser than the record, so a matching CRC says nothing of such a value.
    """
    block = _block(records)
    crc = CRC_32Q.function
    crcs = [
        crc(row.tobytes()).to_bytes(4, "big").translate(_MIRRORED_BYTES).hex().upper()
        for row in np.packbits(np.hstack(block.bits), axis=1)
    ]
    unfit = [""] * len(records)
    for columns, rows in reversed(block.unfit.items()):
        for row in np.flatnonzero(rows).tolist():
            unfit[row] = columns
    return crcs, unfit
