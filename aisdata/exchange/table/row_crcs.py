"""A row's CRC: ours over the record as read, or a sender's own over its cells as written."""

import numpy as np
import pandas as pd

from aisdata.exchange.delivery import Account
from aisdata.exchange.table.headings import ANGLES, GEOCENTRIC, GRID
from aisdata.exchange.table.layout import Layout
from aisdata.exchange.table.profile import RowCrc
from aisdata.exchange.table.sheet import Sheet, trimmed
from aisdata.model.crc import crc32q
from aisdata.model.points import POSITION, RECORD
from aisdata.model.record import record_crcs, record_texts
from aisdata.model.vocabulary import Severity


def table_crcs(points: pd.DataFrame) -> pd.Series:
    """The `crc32q` column: the record CRC, continued over any CRS and grid coordinates."""
    crcs = record_crcs(points)
    if not any(name in points for name in ("crs", *GRID, *GEOCENTRIC)):
        return crcs
    more = pd.DataFrame(
        {name: unconverted_text(points, name) for name in ("crs", *GRID, *GEOCENTRIC)}
    )
    rows = (more != "").any(axis=1)
    texts = zip(record_texts(points[rows]).to_pylist(), more[rows].to_numpy().tolist(), strict=True)
    longer = [crc32q("|".join([record, *further])) for record, further in texts]
    return crcs.mask(rows, pd.Series(longer, index=points.index[rows], dtype="str"))


def unconverted_text(points: pd.DataFrame, name: str) -> pd.Series:
    """A column of `UNCONVERTED`; a number in the fewest digits that give it back."""
    if name not in points or name == "crs":
        return points.get(name, pd.Series("", points.index, dtype="str"))
    texts = ["" if np.isnan(v) else np.format_float_positional(v, trim="-") for v in points[name]]
    return pd.Series(texts, points.index, dtype="str")


def check_our_crcs(sheet: Sheet, points: pd.DataFrame, account: Account) -> pd.Series:
    """Where a row's `crc32q` matches."""
    column = sheet.point.fields["crc32q"][0]
    stated = sheet.text(column)
    if (stated == "").all():
        return stated != ""
    matches = _compare(sheet, column.heading, stated, table_crcs(points))
    _count(account, stated, matches)
    return matches


def check_senders_crcs(
    sheet: Sheet, layout: Layout, crc: RowCrc, account: Account, counted: pd.Series
) -> pd.Series:
    """What the sender's CRC covers in each row where it matches. A row is counted once."""
    places = [layout.place(heading) for heading in crc.fields]
    ending = crc.separator if crc.trailing_separator else ""
    computed = [
        crc.algorithm.text([(crc.separator.join(cells) + ending).encode()])
        for cells in zip(*(sheet.rows[place].tolist() for place in places), strict=True)
    ]
    stated = trimmed(sheet.rows[layout.place(crc.heading)])
    matches = _compare(sheet, crc.heading, stated, pd.Series(computed, sheet.index, dtype="str"))
    _count(account, stated[counted], matches[counted])
    return sheet.blank().mask(matches, _covered(sheet, set(places)))


def _compare(sheet: Sheet, heading: str, stated: pd.Series, computed: pd.Series) -> pd.Series:
    matches = stated == computed
    if not matches.all():
        # A spreadsheet drops the leading zeros of a CRC that has no letters.
        digits = stated.str.upper().str.removeprefix("0X").str.lstrip("0")
        matches = (stated != "") & (digits == computed.str.lstrip("0"))
        wrong = (stated != "") & ~matches
        messages = (
            "The row states the CRC "
            + stated[wrong]
            + ", but its values give "
            + computed[wrong]
            + "; it has changed since the CRC was made, so ask the sender for it again"
        )
        sheet.report("record-crc", messages, heading, stated)
        lacking = "The row has no CRC, so it must be verified in another way"
        sheet.report_all("record-crc", stated == "", lacking, heading, Severity.WARNING)
    return matches


def _count(account: Account, stated: pd.Series, matches: pd.Series) -> None:
    account.record_crc_match += int(matches.sum())
    account.record_crc_mismatch += int(((stated != "") & ~matches).sum())


def _covered(sheet: Sheet, places: set[int]) -> str:
    """The columns of `RECORD` that come wholly from cells at these places."""
    sources: dict[str, set[int | None]] = {}
    for column in sheet.point.columns:
        field = column.meaning.field
        if column.meaning.group != "fields":
            names = ["attributes"]
        elif field in ANGLES + GRID + GEOCENTRIC:
            names = list(POSITION)
        else:
            names = [field, f"{field}_um", f"{field}_pct"]
        for name in names:
            sources.setdefault(name, set()).update({column.place, column.otherwise} - {None})
    return ",".join(name for name in RECORD if sources.get(name) and sources[name] <= places)
