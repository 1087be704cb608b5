"""An XML file as a stream of its root's children: bounded memory, no entities, no network."""

import codecs
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, TypeAlias

from lxml import etree

from aisdata.exchange import limits
from aisdata.exchange.recognition import BYTE_ORDER_MARKS
from aisdata.exchange.source import Source
from aisdata.model.errors import InputError

Element: TypeAlias = Any

FEATURE_BYTES = 256 * limits.MIB
"""A feature is held whole. An obstacle area that lists a million obstacles takes under half."""
SAFE_PARSING = {"resolve_entities": False, "no_network": True, "load_dtd": False}

_BLOCK_BYTES = 2**18
_LAST_STORED_LINE = 65535
_TOO_DEEP = "boolean(" + "/".join("*" * (limits.XML_DEPTH - 1)) + ")"


@lru_cache(maxsize=4096)
def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def text_of(element: Element | None) -> str:
    return "" if element is None else (element.text or "").strip()


def line_of(element: Element) -> int:
    """Beyond line 65,535 the parser gives the line on which the element's first text ends."""
    line: int = element.sourceline or 0
    return line if line < _LAST_STORED_LINE else line - (element.text or "").count("\n")


class Document:
    """`root` has the root's name and attributes; `children` gives what it holds."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        self._source = source
        self._encoding = encoding
        self.root = self._root()

    def children(self) -> Iterator[Element]:
        """Each child is whole, and is let go when the next is asked for."""
        too_deep = etree.XPath(_TOO_DEEP)
        root, open_bytes = None, 0
        for started, finished in self._parse(self.root.tag, _BLOCK_BYTES):
            root = started if root is None else root
            open_bytes += _BLOCK_BYTES
            if open_bytes > FEATURE_BYTES:
                raise InputError(
                    f"{self._source.name} has a feature larger than the limit of "
                    f"{limits.size_text(FEATURE_BYTES)}; ask the sender to split it"
                )
            if root is None:
                continue
            for child in root[:] if finished else root[:-1]:
                if too_deep(child):
                    raise self._too_deep(line_of(child))
                yield child
                open_bytes = 0
                if child.getparent() is root:
                    child.clear()
                    root.remove(child)

    def _root(self) -> Element:
        for root, _ in self._parse(None, 4096):
            if root is not None:
                if root.getroottree().docinfo.doctype:
                    raise InputError(
                        f"{self._source.name} has a DOCTYPE, which AIXM never has and which could "
                        "change its text; ask the sender for the file without one"
                    )
                return root
        raise InputError(f"{self._source.name} holds no XML element; ask the sender for it again")

    def _parse(self, tag: str | None, size: int) -> Iterator[tuple[Element | None, bool]]:
        """After each block: the first element of this tag that began in it, and if it is last."""
        encoding = self._stated_encoding()
        parser = etree.XMLPullParser(
            ("start",),
            tag=tag,
            encoding="utf-8" if encoding else None,
            remove_comments=True,
            remove_pis=True,
            collect_ids=False,
            **SAFE_PARSING,
        )
        try:
            for block in self._blocks(encoding, size):
                parser.feed(block)
                # An undefined entity stops the parser without raising.
                for entry in parser.feed_error_log.filter_from_fatals():
                    raise self._malformed(entry.message, entry.line)
                started = [element for _, element in parser.read_events()]
                yield started[0] if started else None, False
            yield parser.close(), True
        except etree.XMLSyntaxError as error:
            raise self._malformed(error.msg.partition(", line ")[0], error.lineno) from None

    def _stated_encoding(self) -> str | None:
        """An editor that saves with a byte-order mark leaves the declaration as it was."""
        with self._source.open() as stream:
            head = stream.read(4)
        marked = (name for mark, name in BYTE_ORDER_MARKS if head.startswith(mark))
        return next(marked, self._encoding)

    def _blocks(self, encoding: str | None, size: int) -> Iterator[bytes]:
        with self._source.open() as stream:
            blocks = iter(lambda: stream.read(size), b"")
            if encoding is None:
                yield from blocks
                return
            try:
                b"<".decode(encoding, "ignore")  # refuses codecs that are not for text
                for text in codecs.iterdecode(blocks, encoding):
                    yield text.encode()
            except LookupError:
                raise InputError(f"{encoding!r} is not a known encoding; try cp1252") from None
            except UnicodeError:
                raise InputError(
                    f"{self._source.name} is not all in {encoding}; give its real --encoding, "
                    "or ask the sender for it again"
                ) from None

    def _malformed(self, cause: str, line: int) -> InputError:
        if "depth" in cause:
            return self._too_deep(line)
        remedy = "ask the sender for it again"
        if "encoding" in cause.lower():
            remedy = "give its code page with --encoding, such as cp1252"
        return InputError(
            f"{self._source.name}, line {line}: the XML is damaged or cut short "
            f"({cause.strip()[:200]}); {remedy}"
        )

    def _too_deep(self, line: int) -> InputError:
        return InputError(
            f"{self._source.name}, line {line}: elements are nested deeper than the limit of "
            f"{limits.XML_DEPTH}, which real AIXM is not; ask the sender for it again"
        )
