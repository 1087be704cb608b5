"""Points as the cells of the native table, which `reader` reads back as the same records."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aisdata.exchange.table.dates import iso_date
from aisdata.exchange.table.escape import escaped
from aisdata.exchange.table.headings import (
    ATTRIBUTE,
    EXPORT_NOTES,
    attribute_name,
    heading_key,
    meaning_of,
)
from aisdata.exchange.table.row_crcs import unconverted_text
from aisdata.exchange.table.sheet import PLAIN_NUMBER
from aisdata.exchange.table.values import CODES, tidy_text
from aisdata.model.attributes import unpack_attributes
from aisdata.model.overlap import Result, overlapped
from aisdata.model.points import UNCONVERTED, per_value
from aisdata.model.pointset import PointSet
from aisdata.model.texts import (
    Mask,
    blank_array,
    content_view,
    matching,
    text_array,
)
from aisdata.model.units import UAS_PER_DEGREE, UM_PER_METRE, steps

_FIRST = (
    "ident",
    "kind",
    "aerodrome",
    "region",
    "name",
    "origination",
    "latitude",
    "longitude",
    "elevation_m",
    "vertical_datum",
    "ellipsoidal_height_m",
    "accuracy_m",
    "vertical_accuracy_m",
    "crc32q",
)
_FURTHER = ("use", "undulation_m", "confidence_pct", "vertical_confidence_pct", "withdrawn")
NUMBERS = tuple(name for name in _FIRST + _FURTHER if name.endswith(("itude", "_m", "_pct")))


class NativeTable:
    """The headings of some points, and their cells a chunk at a time.

    A text column of the points named as a heading, such as `crc32q` or `latitude`, is written
    as it is. `extra` names further columns, which come last.
    """

    def __init__(self, points: PointSet | Iterable[pd.DataFrame], extra: Sequence[str] = ()):
        self._points = points if isinstance(points, PointSet) else PointSet(points)
        self._attributes = PointSet()
        names: set[str] = set()
        for chunk in self._points.chunks(["attributes"]):
            unpacked = unpack_attributes(chunk["attributes"])
            names.update(unpacked.columns)
            self._attributes.append(unpacked.add_prefix(ATTRIBUTE).assign(any=True))
        self._names = sorted(names)
        self._extra = list(extra)
        headings = [*_FIRST, *_FURTHER, *map(_attribute_heading, self._names), *extra]
        self.headings: list[str] = escaped(pd.Series(headings, dtype="str")).tolist()

    def __len__(self) -> int:
        return len(self._points)

    def labels(self) -> pd.Index:
        return self._points.labels

    def chunks(self, use: Callable[[list[pa.Array]], Result]) -> Iterator[Result]:
        """What `use` makes of each chunk's cells: a column of texts under each heading."""

        def used(points: pd.DataFrame, attributes: pd.DataFrame) -> Result:
            return use(
                [
                    *(_cells(points, heading) for heading in _FIRST + _FURTHER),
                    *(_attribute_cells(attributes, name) for name in self._names),
                    *(_cells(points, heading) for heading in self._extra),
                ]
            )

        pairs = zip(self._points.chunks(), self._attributes.chunks(), strict=True)
        return overlapped((partial(used, *pair) for pair in pairs), threads=2)


def _attribute_heading(name: str) -> str:
    """The attribute's own name, unless the reader would take that for something else."""
    meaning = meaning_of(name)
    if meaning is None:
        plain = name not in EXPORT_NOTES and heading_key(name) not in ("type", "datum", "")
    elif meaning.group == "lengths":
        plain = name in (f"{meaning.field}_m", f"{meaning.field}_ft")
    else:
        plain = meaning.group != "fields" and meaning.field == name
    return name if plain and name == attribute_name(name) else ATTRIBUTE + name


def _attribute_cells(attributes: pd.DataFrame, name: str) -> pa.Array:
    if ATTRIBUTE + name not in attributes:
        return blank_array(len(attributes))
    texts = attributes[ATTRIBUTE + name]
    meaning = meaning_of(_attribute_heading(name))
    tidied: Mask | None = None
    if meaning and meaning.group in ("lengths", "numbers"):
        tidied = ~matching(text_array(texts), PLAIN_NUMBER + "|")
    elif meaning and meaning.group == "dates":
        tidied = (per_value(texts, lambda text: iso_date(text) or "") != texts).to_numpy()
    return text_array(escaped(texts, tidied))


def _cells(points: pd.DataFrame, heading: str) -> pa.Array:
    if heading in UNCONVERTED:
        return text_array(escaped(unconverted_text(points, heading)))
    if heading == "withdrawn":
        return pc.if_else(pa.array(points[heading]), "yes", "").cast(pa.large_string())
    if heading in points and points[heading].dtype == "str":
        texts = points[heading]
        if not content_view(text_array(texts)):
            return text_array(texts)
        tidied = (tidy_text(heading, texts) != texts).to_numpy() if heading in CODES else None
        return text_array(escaped(texts, tidied))
    if heading in points:
        return pa.array(points[heading]).cast(pa.large_string()).fill_null("")
    if heading in ("latitude", "longitude"):
        return decimal_texts(points[f"{heading}_uas"], UAS_PER_DEGREE, 10)
    if heading.endswith("_m"):
        exact = decimal_texts(points[heading.removesuffix("_m") + "_um"], UM_PER_METRE, 6)
        return pc.ascii_rtrim(pc.ascii_rtrim(exact, "0"), ".")
    return blank_array(len(points))


def decimal_texts(column: pd.Series, unit: int, decimals: int) -> pa.Array:
    """`decimal_text` for a whole column, empty where unknown."""
    unknown = column.isna().to_numpy()
    if unknown.all():
        return blank_array(len(column))
    values = column.to_numpy(np.int64, na_value=0)
    if len(values) > 1 and not unknown.any() and (values == values[0]).all():
        return pa.repeat(decimal_texts(column.iloc[:1], unit, decimals)[0], len(values))
    common = int(np.gcd(unit, 10**decimals))
    scaled = steps(values * (10**decimals // common), unit // common)
    digits = pc.ascii_lpad(pa.array(np.abs(scaled)).cast(pa.string()), decimals + 1, "0")
    texts = pc.binary_replace_slice(digits, -decimals, -decimals, ".")
    if (scaled < 0).any():
        texts = pc.if_else(scaled < 0, pc.binary_replace_slice(texts, 0, 0, "-"), texts)
    return (pc.if_else(unknown, "", texts) if unknown.any() else texts).cast(pa.large_string())
