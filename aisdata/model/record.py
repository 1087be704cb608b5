"""The record CRC: CRC-32Q over a delimited text of all that a record says.

The recipe is part of the stored format. A change needs a new tag, and this one must stay.
"""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aisdata.model.crc import CRC_32Q
from aisdata.model.points import RECORD

RECIPE_TAG = "aisdata1"
_HEX_DIGITS = np.frombuffer(b"0123456789ABCDEF", dtype=np.uint8)


def record_texts(points: pd.DataFrame) -> pa.Array:
    """The tag and the columns of `RECORD`, joined by `|`.

    Unknown is empty, and a flag is 0 or 1. In text, `\\` and `|` get a `\\` before them.
    """
    fields = []
    for name, dtype in RECORD.items():
        if dtype == "str":
            field = pa.array(points[name], pa.string())
            for special in "\\|":
                if pc.any(pc.match_substring(field, special)).as_py():
                    field = pc.replace_substring(field, special, "\\" + special)
        else:
            field = pa.array(points[name].astype("Int64"), pa.int64()).cast(pa.string())
        fields.append(field)
    return pc.binary_join_element_wise(RECIPE_TAG, *fields, "|", null_handling="replace")


def record_crcs(points: pd.DataFrame) -> pd.Series:
    """Each record's CRC as eight upper-case hexadecimal digits."""
    texts = record_texts(points).cast(pa.binary()).to_numpy(zero_copy_only=False)
    crcs = np.fromiter(map(CRC_32Q.function, texts), dtype=np.uint32, count=len(points))
    digits = _HEX_DIGITS[(crcs[:, None] >> np.arange(28, -1, -4, dtype=np.uint32)) & 15]
    hexadecimal = pa.array(digits.view("S8").ravel(), pa.binary()).cast(pa.string())
    return pd.Series(pd.array(hexadecimal, dtype="str"), index=points.index)
