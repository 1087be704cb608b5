"""The export formats by name."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

from aisdata.model.errors import InputError

if TYPE_CHECKING:
    from aisdata.exchange.edition import Writer

# By name, so that only the writer in use is imported.
WRITERS = {
    "arinc424": "aisdata.exchange.arinc424.writer:WRITER",
    "uddf": "aisdata.exchange.uddf.writer:WRITER",
    "csv": "aisdata.exchange.table.writer:CSV",
    "xlsx": "aisdata.exchange.table.writer:XLSX",
    "aixm": "aisdata.exchange.aixm.writer:WRITER",
    "geojson": "aisdata.exchange.geojson:WRITER",
    "aip": "aisdata.exchange.aip.writer:WRITER",
}


def export_format(name: str) -> str:
    if name.lower() not in WRITERS:
        raise InputError(f"{name!r} is not an export format; use one of: {', '.join(WRITERS)}")
    return name.lower()


def writer_for(name: str) -> "Writer":
    writer: Writer = resolve_name(WRITERS[export_format(name)])
    return writer
