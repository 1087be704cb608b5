"""A list of changes as CSV, and as a page for people."""

from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from aisdata.exchange.table.escape import escaped
from aisdata.model.angle import Axis, dms_text
from aisdata.model.coordinates import parse_angle
from aisdata.model.points import IDENTITY
from aisdata.workflow.diffing import CHANGES, COLUMNS, Changes
from aisdata.workflow.pages import render_page

_SHOWN_PER_CHANGE = 1000


def write_changes_csv(changes: Changes, path: Path) -> None:
    with path.open("wb") as out:
        out.write(f"{','.join(COLUMNS)}\n".encode())
        for chunk in changes.chunks():
            cells = {name: escaped(chunk[name]).replace("", pd.NA) for name in COLUMNS}
            table = pa.Table.from_pandas(pd.DataFrame(cells), preserve_index=False)
            pyarrow.csv.write_csv(table, out, pyarrow.csv.WriteOptions(include_header=False))


def write_changes_html(changes: Changes, path: Path, title: str, *remarks: str) -> None:
    sections = [
        {"change": change, "title": CHANGES[change], "count": count, "rows": _rows(changes, change)}
        for change, count in changes.counts.items()
        if count
    ]
    page = render_page("changes.html", heading=title, remarks=remarks, sections=sections)
    path.write_bytes(page.encode(errors="replace"))


def _rows(changes: Changes, change: str) -> list[dict[str, Any]]:
    rows = changes.rows(change, _SHOWN_PER_CHANGE)
    rows.sort(key=lambda row: [row[name] for name in ("aerodrome", *IDENTITY)])
    return [row | {"position": _dms(row, ""), "was_at": _dms(row, "previous_")} for row in rows]


def _dms(row: dict[str, Any], prefix: str) -> str:
    texts = {axis: row[prefix + axis] for axis in Axis}
    return "\N{NO-BREAK SPACE}".join(
        dms_text(parse_angle(text, axis).value_uas, axis) for axis, text in texts.items() if text
    )
