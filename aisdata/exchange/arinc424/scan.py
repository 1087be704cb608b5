"""One pass over a file: count and checksum every line, and keep the records with a position."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from aisdata.exchange.arinc424.cells import (
    BLANK,
    WIDTH,
    Cells,
    Integers,
    among,
    blanks,
    cells_of,
    filled,
    text_of,
    with_line_ends,
)
from aisdata.exchange.arinc424.header import CRC_PLACEHOLDER, CRC_SPAN, check_header
from aisdata.exchange.arinc424.layouts import layouts, passed_over_reason, span_of
from aisdata.exchange.delivery import Account
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.source import Source
from aisdata.model.crc import CRC_32_BZIP2

NO_LAYOUT = -1


@dataclass(frozen=True)
class Damage:
    """A line that is no record of 132 characters."""

    text: str
    rule: str
    message: str


@dataclass(frozen=True)
class Records:
    """The records that have a layout or are damaged, in the file's order."""

    cells: Cells
    lines: Integers
    layouts: Integers
    """Places in `layouts()`."""
    damage: dict[int, Damage] = field(default_factory=dict)
    """By line."""

    def __getitem__(self, rows: slice) -> "Records":
        return Records(self.cells[rows], self.lines[rows], self.layouts[rows], self.damage)


def scan(source: Source, options: ReadOptions, account: Account) -> Records:
    headers: list[str] = []
    damage: dict[int, Damage] = {}
    kept = [(blanks(0, WIDTH), np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64))]
    crc = 0
    as_sent = _starts_as_sent(source)
    for cells, lines in _blocks(source.blocks(options.encoding, "latin-1"), damage):
        start = 0
        while not account.records and text_of(cells[start : start + 1, :3]) == "HDR":
            headers.append(text_of(cells[start]))
            start += 1
        sealed = with_line_ends(cells)
        if start and len(headers) == start:
            sealed[0, CRC_SPAN] = list(CRC_PLACEHOLDER.encode())
        crc = CRC_32_BZIP2.function(sealed.tobytes(), crc)
        for line in lines[:start].tolist():
            crc = _with_excess(crc, damage.pop(line, None))
        kept.append(_sift(cells[start:], lines[start:], damage, account))
    for fault in damage.values():
        crc = _with_excess(crc, fault)
    check_header(headers, f"{crc:08X}", as_sent, account)
    cells, lines, places = (np.concatenate(arrays) for arrays in zip(*kept, strict=True))
    return Records(cells, lines, places, damage)


def _starts_as_sent(source: Source) -> bool:
    with source.open() as stream:
        head = stream.read(64 * (WIDTH + 2))
    lines = head.split(b"\r\n")
    return lines.pop() == b"" and all(len(line) == WIDTH for line in lines)


def _with_excess(crc: int, fault: Damage | None) -> int:
    """What lies beyond column 132 is not in the matrix, and must not escape the CRC."""
    return CRC_32_BZIP2.function(fault.text[WIDTH:].encode(), crc) if fault else crc


def _blocks(blocks: Iterable[bytes], damage: dict[int, Damage]) -> Iterator[tuple[Cells, Integers]]:
    """The lines that are not empty, with their numbers."""
    line = 1
    for block in blocks:
        cells = _regular(block)
        if cells is not None:
            yield cells, np.arange(line, line + len(cells))
            line += len(cells)
            continue
        texts = block.decode().removesuffix("\n").split("\n")
        stated = {n: text for n, raw in enumerate(texts, line) if (text := raw.rstrip(" \t\x1a"))}
        for number, text in stated.items():
            if fault := _damage(text, texts[number - line]):
                damage[number] = fault
        yield cells_of(list(stated.values()), WIDTH), np.array(list(stated), dtype=np.int64)
        line += len(texts)


def _regular(block: bytes) -> Cells | None:
    """The block as a matrix, if every line has 132 printable characters and starts with one."""
    if not block or len(block) % (WIDTH + 1) or not block.isascii():
        return None
    lines = np.frombuffer(block, dtype=np.uint8).reshape(-1, WIDTH + 1)
    ended = (lines[:, WIDTH] == ord("\n")).all() and (lines[:, 0] != BLANK).all()
    if ended and np.count_nonzero(lines < BLANK) == len(lines) and b"\x7f" not in block:
        return lines[:, :WIDTH]
    return None


def _damage(text: str, raw: str) -> Damage | None:
    if not (text.isascii() and text.isprintable()):
        at, odd = next((at, odd) for at, odd in enumerate(text, 1) if not " " <= odd <= "~")
        message = f"column {at} has {odd!r}, and ARINC 424 is printable ASCII; replace it"
        return Damage(text, "record-character", message)
    if len(text) > WIDTH or len(raw) < WIDTH:
        message = (
            f"the record has {max(len(text), min(len(raw), WIDTH))} characters, not {WIDTH}, so "
            "its columns cannot be trusted; ask the sender for the record again"
        )
        return Damage(text, "record-length", message)
    return None


def _sift(
    cells: Cells, lines: Integers, damage: dict[int, Damage], account: Account
) -> tuple[Cells, Integers, Integers]:
    account.records += len(cells)
    for row in np.flatnonzero(~among(cells[:, 0], "ST")).tolist():
        text = text_of(cells[row])
        message = f"a record starts with S or T, not {text[:5]!r}; mend or remove the line"
        damage.setdefault(int(lines[row]), Damage(text, "record-type", message))
    section, sixth = cells[:, 4], cells[:, 5]
    in_thirteenth = among(section, "PH") & (sixth == BLANK)
    codes = section.astype(np.int64) << 8 | np.where(in_thirteenth, cells[:, 12], sixth)
    places = np.full(len(cells), NO_LAYOUT, dtype=np.int64)
    for place, layout in enumerate(layouts()):
        wanted = codes == int.from_bytes(layout.code.encode(), "big")
        if not wanted.any():
            continue
        if layout.blank:
            wanted &= ~filled(cells[:, span_of(layout.blank)])
        if layout.filled:
            wanted &= filled(cells[:, span_of(layout.filled)])
        places[wanted & (places == NO_LAYOUT)] = place
    kept = places != NO_LAYOUT
    if damage:
        kept |= np.fromiter((line in damage for line in lines.tolist()), np.bool_, len(lines))
    counts = np.bincount(codes[~kept])
    for code in np.flatnonzero(counts).tolist():
        account.passed_over[passed_over_reason(code.to_bytes(2, "big").decode())] += int(
            counts[code]
        )
    return cells[kept], lines[kept], places[kept]
