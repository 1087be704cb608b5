"""What the quality records share on paper."""

from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd
from sqlalchemy import Connection

from aisdata import __version__
from aisdata.model.clock import instant_text
from aisdata.model.errors import InputError
from aisdata.store.chain import chain_head
from aisdata.workflow.pages import render_page
from aisdata.workflow.selection import Selection
from aisdata.workflow.settings import Settings
from aisdata.workflow.staging import whole_file


def heading_facts(connection: Connection, now: datetime, selection: Selection) -> dict[str, Any]:
    """Whose record it is, and of which state of the store."""
    settings = Settings(connection)
    return {
        "office": settings["office"],
        "catalogue": f"{settings.catalogue.name} {settings.catalogue.version}",
        "made_at": instant_text(now),
        "audit_head": chain_head(connection)._asdict(),
        "selection": asdict(selection),
    }


def plain_rows(table: pd.DataFrame) -> list[Any]:
    """Unknown is None, never NaN."""
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))


def record_html(name: str, record: dict[str, Any], *, embedded: bool = False) -> str:
    """`inventory`, `quality`, `survey` or `nonconformance`, as a page that needs no other file.

    `embedded` gives only the body, with links, for a page of the web application.
    """
    return render_page(
        f"records/{name}.html", record=record, embedded=embedded, version=__version__
    )


def write_record(path: Path, name: str, record: dict[str, Any]) -> None:
    # This also keeps a slip of the hand from writing over data.
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"the report is a page to print; end {path.name} in .html")
    with whole_file(path) as staged:
        staged.write_text(record_html(name, record), encoding="utf-8", errors="replace")
