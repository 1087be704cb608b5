"""The record CRC: CRC-32Q over a delimited text of all that a record says.

The recipe is part of the stored format. A change needs a new tag, and this one must stay.
"""

import numpy as np
import pandas as pd
import pyarrow as pa

from aisdata.model.cells import Cells, cells_of, joined, spelt
from aisdata.model.crc import CRC_32Q
from aisdata.model.points import RECORD

RECIPE_TAG = "aisdata1"
_ESCAPES = {"\\": "\\\\", "|": "\\|"}
_HEX_DIGITS = np.frombuffer(b"0123456789ABCDEF", dtype=np.uint8)


def record_texts(points: pd.DataFrame) -> pa.Array:
    """The tag and the columns of `RECORD`, joined by `|`.

    Unknown is empty, and a flag is 0 or 1. In text, `\\` and `|` get a `\\` before them.
    """
    parts: list[Cells] = [RECIPE_TAG]
    for name in RECORD:
        parts += ["|", spelt(cells_of(points[name]), "", _ESCAPES)]
    return joined(parts, len(points))


def record_crcs(points: pd.DataFrame) -> pd.Series:
    """Each record's CRC as eight upper-case hexadecimal digits."""
    texts = record_texts(points).cast(pa.large_binary()).to_numpy(zero_copy_only=False)
    crcs = np.fromiter(map(CRC_32Q.function, texts), dtype=np.uint32, count=len(points))
    digits = _HEX_DIGITS[(crcs[:, None] >> np.arange(28, -1, -4, dtype=np.uint32)) & 15]
    hexadecimal = pa.array(digits.view("S8").ravel(), pa.binary()).cast(pa.string())
    return pd.Series(pd.array(hexadecimal, dtype="str"), index=points.index)
