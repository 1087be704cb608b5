"""A JSON object read one member at a time, and one long array in it one item at a time."""

import codecs
import json
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

from aisdata.exchange import limits
from aisdata.model.errors import InputError

ITEM_CHARACTERS = 256 * limits.MIB

_BLOCK_BYTES = 2**20
_BLANKS = re.compile(r"[ \t\r\n]*")
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
# The parser's complaint about a value that is merely cut off comes this near the end.
_LONGEST_TOKEN = 16


class _RepeatedNameError(Exception):
    pass


def _object(members: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(members)
    if len(found) < len(members):
        for name, value in members:
            if found[name] != value:
                raise _RepeatedNameError(f"{name!r} is given twice, differently")
    return found


_DECODER = json.JSONDecoder(
    object_pairs_hook=_object, parse_float=str, parse_int=str, parse_constant=str
)


class JsonStream:
    """Numbers are given as their text, so that no digit is lost."""

    def __init__(self, stream: BinaryIO, name: str, encoding: str | None) -> None:
        self._stream, self._name = stream, name
        self._head = stream.read(4)
        detected = json.detect_encoding(self._head)
        self._encoding = encoding if encoding and detected == "utf-8" else detected
        try:
            b"{".decode(self._encoding, "ignore")  # refuses codecs that are not for text
        except (LookupError, UnicodeError):
            raise InputError(f"{encoding!r} is not a known encoding; try cp1252") from None
        self._decoder = codecs.getincrementaldecoder(self._encoding)()
        self._text, self._place, self._line = "", 0, 1

    def members(self, long_name: str) -> Iterator[tuple[str, Any, int]]:
        """Name, value and line. The array `long_name` gives each of its items under that name."""
        for _ in self._items("{", "}"):
            name = self._value()
            self._expect(":")
            if name == long_name:
                for line in self._items("[", "]"):
                    yield name, self._value(), line
            else:
                yield str(name), self._value(), self._line
        if self._next():
            raise self._damaged("there is more after its end")

    def _items(self, opening: str, closing: str) -> Iterator[int]:
        self._expect(opening)
        if self._next() != closing:
            yield self._line
            while self._next() == ",":
                self._expect(",")
                self._next()
                yield self._line
        self._expect(closing)

    def _next(self) -> str:
        """The next character that is no blank, or nothing at the end."""
        while True:
            blanks = _BLANKS.match(self._text, self._place)
            self._advance(blanks.end() if blanks else self._place)
            if self._place < len(self._text) or not self._more():
                return self._text[self._place : self._place + 1]

    def _expect(self, character: str) -> None:
        if self._next() != character:
            raise self._damaged(f"{character} is missing")
        self._place += 1

    def _value(self) -> Any:
        self._next()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._place)
                if end + _LONGEST_TOKEN < len(self._text) or not self._more():
                    if _SURROGATE.search(self._text, self._place, end):
                        json.dumps(value, ensure_ascii=False).encode()
                    self._advance(end)
                    return value
            except json.JSONDecodeError as error:
                cut = error.pos + _LONGEST_TOKEN >= len(self._text) or "Unterminated" in error.msg
                if not (cut and self._more()):
                    self._advance(error.pos)
                    raise self._damaged(error.msg) from None
            except RecursionError:
                raise self._damaged("it is nested too deeply") from None
            except UnicodeEncodeError:
                raise self._damaged("it has half of a character") from None
            except _RepeatedNameError as error:
                raise self._damaged(str(error)) from None

    def _advance(self, place: int) -> None:
        self._line += self._text.count("\n", self._place, place)
        self._place = place

    def _more(self) -> bool:
        """Read on. What is held at least doubles, so that a long value takes linear time."""
        held = len(self._text) - self._place
        if held > ITEM_CHARACTERS:
            raise self._damaged(f"a value is longer than {limits.size_text(ITEM_CHARACTERS)}")
        block, self._head = self._head + self._stream.read(max(_BLOCK_BYTES, held)), b""
        try:
            text = self._decoder.decode(block, final=not block)
        except UnicodeError:
            raise InputError(
                f"{self._name} is not all in {self._encoding}; give its code page with "
                "--encoding, such as cp1252"
            ) from None
        if block:
            self._text, self._place = self._text[self._place :] + text, 0
        return bool(block)

    def _damaged(self, cause: str) -> InputError:
        return InputError(
            f"{self._name}, line {self._line}: the JSON is damaged or cut short ({cause}); "
            "ask the sender for it again"
        )
