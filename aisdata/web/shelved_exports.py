"""An export that waits on the shelf to be downloaded, for the pages and the API alike."""

import re
from pathlib import Path
from typing import Any

import orjson
from starlette.responses import Response

from aisdata.exchange.writers import writer_for
from aisdata.model.airac import parse_when
from aisdata.model.errors import NotFoundError
from aisdata.model.vocabulary import Role
from aisdata.web.downloads import download
from aisdata.web.shelf import Shelf
from aisdata.workflow.access import Actor
from aisdata.workflow.exporting import export_file
from aisdata.workflow.selection import Selection

_RESULT = "export.json"


def make_export(
    shelf: Shelf, actor: Actor, format: str, effective: str, as_recorded: str, selection: Selection
) -> str:
    """Returns its key."""
    actor.require(Role.READER)
    place = re.sub(r"[^A-Z0-9-]", "", "-".join(selection.checked().aerodromes))[:40] or "aisdata"
    name = f"{place}-{parse_when(effective, actor.now):%Y-%m-%d}{writer_for(format).suffix}"
    key, folder = shelf.add(actor.name)
    try:
        export = export_file(
            actor,
            format,
            folder / name,
            effective=effective,
            as_recorded=as_recorded or None,
            selection=selection,
        )
    except BaseException:
        shelf.remove(folder)
        raise
    names = {"file": name, "manifest": Path(export.manifest).name, "export": key}
    (folder / _RESULT).write_bytes(orjson.dumps(export.as_json() | names))
    return key


def shelved_export(shelf: Shelf, actor: Actor, key: str) -> dict[str, Any]:
    actor.require(Role.READER)
    if not (path := shelf.folder(actor.name, key) / _RESULT).is_file():
        raise NotFoundError(f"there is no export {key}")
    export: dict[str, Any] = orjson.loads(path.read_bytes())
    return export


def export_download(shelf: Shelf, actor: Actor, key: str, name: str) -> Response:
    export = shelved_export(shelf, actor, key)
    if name not in (export["file"], export["manifest"]):
        raise NotFoundError(f"this export has {export['file']} and {export['manifest']} only")
    return download(shelf.folder(actor.name, key) / name)
