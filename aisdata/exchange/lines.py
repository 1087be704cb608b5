"""Text in any encoding and with any line end, as blocks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from typing import BinaryIO

import numpy as np

from aisdata.exchange import limits
from aisdata.exchange.recognition import unicode_encoding
from aisdata.model.errors import InputError
from aisdata.model.overlap import overlapped

BLOCK_BYTES = 4 * limits.MIB
GUESSED_CODE_PAGE = "The text is not UTF-8, and was read as Windows-1252"
_USUAL_CODE_PAGE = "cp1252"
# Western words do not have four such bytes in a row. Greek, Cyrillic and Chinese ones do.
_OTHER_SCRIPT = re.compile(rb"[\xa1-\xfe]{4}")


@dataclass
class LineBlocks:
    """One pass over a file's text."""

    name: str
    assumptions: list[str]
    encoding: str | None = None
    fallback: str | None = None
    _lines: int = 0
    _said: bool = False

    def read(self, stream: BinaryIO) -> Iterator[bytes]:
        # Each block is unpacked while the one before it is read.
        with closing(overlapped(repeat(partial(stream.read, BLOCK_BYTES)))) as reads:
            yield from self._whole_lines(reads)

    def _whole_lines(self, reads: Iterator[bytes]) -> Iterator[bytes]:
        rest = b""
        for data in self._transcoded(reads):
            data = rest + data
            # A CR at the very end may be half of a CR LF.
            cut = max(data.rfind(b"\n"), data.rfind(b"\r", 0, len(data.rstrip(b"\r")))) + 1
            rest = data[cut:]
            if cut:
                yield self._block(data[:cut])
            if len(rest) > limits.LINE_BYTES:
                raise self._too_long(self._lines + 1)
        if rest := rest.rstrip(b"\x1a"):  # the end-of-file mark of DOS
            yield self._block(rest + b"\n")

    def _transcoded(self, reads: Iterator[bytes]) -> Iterator[bytes]:
        """The bytes as UTF-8 where the encoding is known, and otherwise as they are."""
        data = next(reads)
        self.encoding = unicode_encoding(data) or self.encoding
        decoder = _decoder(self.encoding) if self.encoding else None
        try:
            while data:
                yield decoder.decode(data).encode() if decoder else data
                data = next(reads)
            if decoder:
                yield decoder.decode(b"", final=True).encode()
        except UnicodeError as error:
            raise InputError(
                f"{self.name} is not valid {self.encoding} ({error}); "
                "give its real code page with --encoding, or ask the sender for it again"
            ) from None

    def _block(self, block: bytes) -> bytes:
        if b"\r" in block:
            block = _with_plain_ends(block)
        if (zero := block.find(b"\0")) >= 0:
            raise InputError(
                f"{self.name}, line {self._line_at(block, zero)}, holds a zero byte, "
                "so it is damaged or is not text; ask the sender for it again"
            )
        start = 0
        while len(block) - start > limits.LINE_BYTES:
            end = block.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
            if end < 0:
                raise self._too_long(self._line_at(block, start))
            start = end + 1
        if not (self.encoding or _is_utf8(block)):
            lines = enumerate(block.split(b"\n"), self._lines + 1)
            block = b"\n".join(
                line if _is_utf8(line) else self._legacy(line, number) for number, line in lines
            )
        self._lines += line_count(block)
        return block

    def _legacy(self, line: bytes, number: int) -> bytes:
        """Digits, signs and hemisphere letters are the same bytes in every code page."""
        text = line.decode(self.fallback or _USUAL_CODE_PAGE, "replace")
        partly_utf8 = not line.decode(errors="ignore").isascii()
        if "\ufffd" in text or (not self.fallback and (partly_utf8 or _OTHER_SCRIPT.search(line))):
            raise InputError(
                f"{self.name}, line {number}, is not UTF-8; give its code page with --encoding, "
                "such as cp1250, cp1251 or cp1253, or ask the sender whether it is damaged"
            )
        if not (self.fallback or self._said):
            self._said = True
            first = next(place for place, letter in enumerate(text) if not letter.isascii())
            said = (
                f"{GUESSED_CODE_PAGE}: line {number} has "
                f"{text[max(0, first - 12) : first + 12]!r}. If that is wrong, give --encoding."
            )
            if said not in self.assumptions:
                self.assumptions.append(said)
        return text.encode()

    def _line_at(self, block: bytes, place: int) -> int:
        return self._lines + block.count(b"\n", 0, place) + 1

    def _too_long(self, line: int) -> InputError:
        return InputError(
            f"{self.name}, line {line}, is longer than the limit of "
            f"{limits.size_text(limits.LINE_BYTES)}; see whether the file has lost its line ends"
        )


def line_count(block: bytes) -> int:
    """Several times quicker than `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def _with_plain_ends(block: bytes) -> bytes:
    cells = np.frombuffer(block, np.uint8)
    if (cells.take(np.flatnonzero(cells == ord("\r")) + 1, mode="clip") == ord("\n")).all():
        return block.replace(b"\r", b"")  # Several times quicker than seeking the pair.
    # CR alone, or CR CR LF from a transfer that converted twice
    return block.replace(b"\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _decoder(encoding: str) -> codecs.IncrementalDecoder:
    try:
        "a".encode(encoding)  # refuses codecs that are not for text
        return codecs.getincrementaldecoder(encoding)()
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding {encoding!r} is not known; use a name such as utf-8, cp1252 or iso-8859-7"
        ) from None


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
