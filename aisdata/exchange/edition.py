"""What every writer takes and gives."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import pandas as pd

from aisdata.model.finding import Finding
from aisdata.model.pointset import PointSet

if TYPE_CHECKING:
    from aisdata.model.catalogue import Catalogue

PUBLISHED = {
    "version": "Int64",  # the version's number in the store, which leads to its quality record
    "sequence": "Int64",  # 1 for the point's first effective date, 2 for its second, and so on
    "correction": "Int64",  # how many earlier versions had the same effective date
    "effective_at": "str",
    "crc32q": "str",
    "integrity": "str",
    "limitation": "str",
}
"""The columns that a writer gets beside those of `RECORD` and `uuid`."""


@dataclass(frozen=True)
class Edition:
    """All that a writer may know beside the points. Equal inputs give equal bytes."""

    effective_at: datetime
    recorded_at: datetime
    """The store is read as it stood then. Stands in for any creation time."""
    office: str
    catalogue: "Catalogue"
    limitations: tuple[str, ...] = ()


@dataclass(frozen=True)
class Written:
    """What a writer did, so that the file can be read back and compared with the store.

    A value that comes back blank is reported as not held by the format. One that comes back
    different, and is not in `adapted`, stops the export.
    """

    rows: Sequence[int]
    """Labels of the points written, in the order that reading back gives them."""
    position_step_uas: int | pd.Series = 1
    """The format's resolution; by label where it varies."""
    height_step_um: int | pd.Series = 1
    adapted: pd.DataFrame | None = None
    """By label, texts of `RECORD` that read back in another form on purpose (a name in capitals,
    a runway end as a threshold); missing elsewhere. Each is reported."""
    findings: list[Finding] = field(default_factory=list)
    """Every point left out must be among the rows of one of these, which gives the reason."""


@dataclass(frozen=True)
class Writer:
    """One export format."""

    suffix: str
    write: Callable[[PointSet, BinaryIO, Edition], Written]
    read_back: Callable[[Path], Iterator[pd.DataFrame]]
    """Point tables parsed from the file alone. Raises `AisdataError` if it finds an error."""
    lists_records: bool = False
    """True for a line format with no room for the record CRC, which the manifest then lists."""
