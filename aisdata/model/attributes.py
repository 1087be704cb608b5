"""A point's further facts: named texts, held as one canonical JSON object, or `""` for none.

Names are lower case and carry their unit, which stays the one received: `length_ft`, `height_m`.
Numbers are plain decimals. The names that formats and rules share are in `docs/concepts.md`.
"""

from collections.abc import Mapping

import numpy as np
import orjson
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from aisdata.model.points import constant
from aisdata.model.units import UM_PER_FOOT, UM_PER_METRE

_NEEDS_ESCAPE = r'["\\\x00-\x1f]'


def attributes_text(attributes: Mapping[str, str]) -> str:
    """One point's attributes: names in order, empty values left out, no blanks between."""
    stated = {name: value for name, value in attributes.items() if value != ""}
    return orjson.dumps(stated, option=orjson.OPT_SORT_KEYS).decode() if stated else ""


def attributes_of(text: str) -> dict[str, str]:
    return orjson.loads(text) if text else {}


def pack_attributes(columns: pd.DataFrame) -> pd.Series:
    """`attributes_text` for each row of a table of texts."""
    members = []
    for name in sorted(columns.columns):
        # Most attributes have few distinct values, so each is spelt once.
        values = pa.table([pa.array(columns[name].astype("str"), pa.string())], ["v"])["v"]
        distinct = values.combine_chunks().fill_null("").dictionary_encode()
        array = distinct.dictionary
        if pc.any(pc.match_substring_regex(array, _NEEDS_ESCAPE)).as_py():
            array = pa.array([orjson.dumps(value).decode()[1:-1] for value in array.to_pylist()])
        member = pc.binary_join_element_wise(f',{orjson.dumps(name).decode()}:"', array, '"', "")
        members.append(pc.if_else(pc.equal(array, ""), "", member).take(distinct.indices))
    if not members:
        return constant("", "str", columns.index)
    body = pc.binary_join_element_wise(*members, "")
    whole = pc.binary_join_element_wise(pc.binary_replace_slice(body, 0, 1, "{"), "}", "")
    packed = pc.if_else(pc.equal(body, ""), "", whole)
    return pd.Series(pd.array(packed, dtype="str"), index=columns.index)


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


def attribute_metres(unpacked: pd.DataFrame, stem: str) -> NDArray[np.float64]:
    """A length such as `length` or `height`, whether it was received in metres or in feet."""
    in_metres = attribute_numbers(unpacked, f"{stem}_m")
    from_feet = attribute_numbers(unpacked, f"{stem}_ft") * UM_PER_FOOT / UM_PER_METRE
    return np.where(np.isnan(in_metres), from_feet, in_metres)
