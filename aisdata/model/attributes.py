"""A point's further facts: named texts, held as one canonical JSON object, or `""` for none.

Names are lower case and carry their unit, which stays the one received: `length_ft`, `height_m`.
Numbers are plain decimals. The names that formats and rules share are in `docs/concepts.md`.
"""

import re
from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import orjson
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from aisdata.model.texts import blank_array, content, text_array, text_series

_NEEDS_ESCAPE = re.compile(rb'["\\\x00-\x1f]')


def attributes_text(attributes: Mapping[str, str]) -> str:
    """One point's attributes: names in order, empty values left out, no blanks between."""
    stated = {name: value for name, value in attributes.items() if value != ""}
    return orjson.dumps(stated, option=orjson.OPT_SORT_KEYS).decode() if stated else ""


def attributes_of(text: str) -> dict[str, str]:
    return orjson.loads(text) if text else {}


def pack_attributes(columns: pd.DataFrame) -> pd.Series:
    """`attributes_text` for each row of a table of texts."""
    arrays = {name: text_array(columns[name].astype("str")) for name in columns.columns}
    return text_series(packed_array(arrays, len(columns)), columns.index)


def packed_array(columns: Mapping[str, pa.Array], rows: int) -> pa.Array:
    """`attributes_text` for each row of these arrays of texts."""
    members = [_members(name, columns[name]) for name in sorted(columns)]
    if not members or not rows:
        return blank_array(rows)
    joined = pc.binary_join_element_wise(*members, _text("}"), _text(""))
    # Each object's first comma becomes its brace in place, as a copy of them all is slow.
    _, offsets, data = joined.buffers()
    ends = np.frombuffer(offsets, np.int64, rows + 1)
    np.frombuffer(data, np.uint8)[ends[:-1]] = ord("{")
    empty = np.diff(ends) == 1
    return pc.if_else(empty, _text(""), joined) if empty.any() else joined


def _members(name: str, values: pa.Array) -> pa.Array:
    """`,"name":"value"`, or nothing. Most attributes have few values, so each is spelt once."""
    distinct = values.fill_null("").dictionary_encode()
    texts = distinct.dictionary.cast(pa.large_string())
    if _NEEDS_ESCAPE.search(content(texts)):
        texts = pa.array([orjson.dumps(t).decode()[1:-1] for t in texts.to_pylist()], texts.type)
    start = _text(f',{orjson.dumps(name).decode()}:"')
    members = pc.binary_join_element_wise(start, texts, _text('"'), _text(""))
    return pc.if_else(pc.equal(texts, _text("")), _text(""), members).take(distinct.indices)


@lru_cache
def _text(text: str) -> pa.Scalar:
    return pa.scalar(text, pa.large_string())


def unpack_attributes(attributes: pd.Series) -> pd.DataFrame:
    """A column of texts for each attribute that any row has, in order of name."""
    codes, distinct = pd.factorize(attributes)
    objects = orjson.loads("[" + ",".join(text or "{}" for text in distinct.tolist()) + "]")
    if not any(objects):
        return pd.DataFrame(index=attributes.index)
    struct = pa.array(objects)
    columns = {
        name: pd.array(struct.field(name).fill_null("").take(codes), dtype="str")
        for name in sorted(field.name for field in struct.type)
    }
    return pd.DataFrame(columns, index=attributes.index)


def attribute_numbers(unpacked: pd.DataFrame, name: str) -> NDArray[np.float64]:
    """One attribute for calculation, NaN where it is absent or no number."""
    if name not in unpacked:
        return np.full(len(unpacked), np.nan)
    numbers = pd.to_numeric(unpacked[name], errors="coerce")
    return np.asarray(numbers.to_numpy(dtype=np.float64, na_value=np.nan))
