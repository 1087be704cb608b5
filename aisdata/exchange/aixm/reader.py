"""Reads any XML delivery as the version of AIXM that its root element names."""

import re
from collections.abc import Iterator

from aisdata.exchange.aixm import version4, version5
from aisdata.exchange.aixm.document import Document, local_name
from aisdata.exchange.aixm.schema import validated
from aisdata.exchange.delivery import Account, Chunk
from aisdata.exchange.drafts import chunks_of
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.source import Source
from aisdata.model.errors import InputError

_MESSAGE = re.compile(r"\{http://www\.aixm\.aero/schema/(5\.1|5\.1\.1)/message\}AIXMBasicMessage")
_VERSION_4_ROOTS = ("aixm-snapshot", "aixm-update")


def read(source: Source, options: ReadOptions, account: Account) -> Iterator[Chunk]:
    document = Document(source, options.encoding)
    root = document.root
    if message := _MESSAGE.fullmatch(root.tag):
        account.facts["version"], drafts = message[1], version5.drafts
    elif root.tag.lower() in _VERSION_4_ROOTS:
        account.facts["version"], drafts = root.get("version", "4.5"), version4.drafts
    else:
        namespace = root.tag.partition("}")[0][1:] if "}" in root.tag else "no namespace"
        raise InputError(
            f"{source.name} is XML with the root {local_name(root.tag)} in {namespace}, which is "
            "not AIXM 4.5, 5.1 or 5.1.1; ask the sender for one of these"
        )
    children = document.children()
    if options.schema:
        children = validated(root, children, options.schema, account)
    yield from chunks_of(drafts(root, children, account), account)
