"""Text that a spreadsheet will not run, and that reads back exactly.

`=1+1` is written `'=1+1`. Text that reading would tidy, such as ` a`, is written as an apostrophe
and a JSON string: `'" a"`. Any other leading apostrophe, as in `'s-Hertogenbosch`, is just text.
"""

import re

import numpy as np
import orjson
import pandas as pd

from aisdata.model.points import per_value
from aisdata.model.texts import (
    BLANK_EDGES,
    Mask,
    content,
    edged,
    matching,
    text_array,
)

_SIGNS = r"[=+\-@＝＋－＠]"
_FORMULA = f"'*{_SIGNS}"
_SIGNED_VALUE = re.compile(r"""[-+][0-9 .,:;°'"′″+-]*(?:m|ft)?""")
_NUMBER = r"-[0-9]+(?:\.[0-9]+)?"
_BLANK = r"[\s\p{Z}\x85]"
_UNTIDY = rf"(?s){_BLANK}.*|.*{_BLANK}|'\".*|.*(?:[\x00-\x09\x0b-\x1f]|_x[0-9A-Fa-f]{{4}}_).*"


def escaped(texts: pd.Series, tidied: Mask | None = None) -> pd.Series:
    """The cells for these texts. `tidied` marks more that the reader would change."""
    array = text_array(texts)
    data = content(array)
    odd = (b"_" in data and b"_x" in data) or np.frombuffer(data, np.uint8).min(initial=32) < 32
    if odd or edged(array, BLANK_EDGES, last=True).any():
        exact = matching(array, _UNTIDY)
    else:
        exact = matching(array, _UNTIDY, first=BLANK_EDGES + b"'")
    exact = exact if tidied is None else exact | tidied
    guarded = matching(array, f"(?s){_FORMULA}.*", first=b"'=+-@\xef") & ~exact
    guarded &= ~matching(array, _NUMBER, first=b"-")
    if not (guarded.any() or exact.any()):
        return texts
    cells = texts.mask(guarded, "'" + texts)
    return cells.mask(exact, per_value(texts[exact], _as_json))


def inert(cell: str, *, signed_values: bool = False) -> str:
    """One cell that a spreadsheet will not run.

    With `signed_values`, a signed angle or length stays as it is, so that it reads back as one.
    """
    text = cell.strip()
    spared = signed_values and _SIGNED_VALUE.fullmatch(text)
    return f"'{text}" if re.match(_SIGNS, text) and not spared else cell


def restored(cells: pd.Series, tidy: pd.Series | None = None) -> pd.Series:
    """The texts of escaped cells, and of the others their `tidy` form."""
    texts = cells if tidy is None else tidy
    marked = is_escaped(cells)
    return texts.mask(marked, per_value(cells[marked], restored_text)) if marked.any() else texts


def is_escaped(cells: pd.Series) -> Mask:
    return matching(text_array(cells), rf"(?s)'(?:\".*\"|{_FORMULA}.*)", first=b"'")


def _as_json(text: str) -> str:
    # A workbook would take `_x0041_` for an escape of its own.
    return "'" + re.sub("_(?=x)", r"\\u005f", orjson.dumps(text).decode())


def restored_text(cell: str) -> str:
    """`restored` for one cell."""
    if not cell.startswith("'\""):
        return cell[1:] if re.match(f"'{_FORMULA}", cell) else cell
    try:
        return str(orjson.loads(cell[1:]))
    except orjson.JSONDecodeError:
        return cell
