"""A runway's profile points as one attribute, since they have no position of their own.

`500/1306.0//0721993; 1790/1311.0//0721993` is two lines, each with the format's own four fields.
"""

from aisdata.exchange.fixed_width import is_plain, number_of
from aisdata.exchange.uddf.layouts import fields_of

PROFILE_ATTRIBUTE = "uddf_profile"


def profile_text(rows: list[list[str]]) -> str:
    return "; ".join("/".join(cells) for cells in rows)


def profile_rows(text: str) -> list[list[str]] | None:
    """`None` if the text is no profile."""
    rows = [[cell.strip() for cell in row.split("/")] for row in text.split(";") if text]
    whole = is_plain(text) and "|" not in text
    for cells in rows:
        whole &= len(cells) == len(fields_of("profile"))
        whole &= all(not cell or number_of(cell) is not None for cell in cells[:3])
    return rows if whole else None
