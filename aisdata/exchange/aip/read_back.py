"""The points that an AIP page prints, read from its cells."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from lxml import etree

from aisdata.exchange.aip.cells import EAST_OR_WEST
from aisdata.exchange.aip.layout import settings, tables
from aisdata.exchange.delivery import Account, Chunk
from aisdata.exchange.drafts import Draft, chunks_of
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.own_file import read_own_file
from aisdata.exchange.source import Source
from aisdata.model.errors import DamageError
from aisdata.model.points import RECORD


def read_back(path: Path) -> Iterator[pd.DataFrame]:
    return read_own_file(_read, path)


def _read(source: Source, options: ReadOptions, account: Account) -> Iterator[Chunk]:
    try:
        with source.open() as stream:
            yield from chunks_of(_drafts(stream), account)
    except etree.XMLSyntaxError as error:
        raise DamageError(f"the AIP page cannot be read back: {error}") from None


def _drafts(stream: Any) -> Iterator[Draft]:
    heading: dict[str, str] = {}
    kind = ""
    tags = ("h2", "h3", "tr", "tbody", "section")
    for _, element in etree.iterparse(stream, tag=tags, resolve_entities=False):
        if element.tag == "h2":
            heading = _spans(element)
        elif element.tag == "h3":
            number = _spans(element).get("number")
            kind = next((table.kinds[0] for table in tables() if table.number == number), "")
        elif element.get("class") == "point":
            yield _draft(heading | _spans(element), kind, element.sourceline)
        if element.tag == "section" or element.get("class") == "point":
            element.clear()
            while element.getprevious() is not None:
                del element.getparent()[0]


def _spans(element: Any) -> dict[str, str]:
    return {span.get("class"): span.text or "" for span in element.iter("span") if span.attrib}


def _draft(printed: dict[str, str], kind: str, line: int) -> Draft:
    if label := printed.pop("kind", ""):
        kind = next((name for name, text in settings()["labels"].items() if text == label), label)
    draft = Draft({"kind": kind, "line": line})
    draft.angles = printed.pop("latitude", ""), printed.pop("longitude", "")
    for name, text in printed.items():
        if name.endswith("_um"):
            draft.set_length(name, name, text, "m")
        elif name in RECORD:
            draft.values[name] = text
        elif name in EAST_OR_WEST:
            draft.attributes[name] = "-" * text.endswith("W") + text[:-2]
        else:
            draft.attributes[name] = text
    return draft
