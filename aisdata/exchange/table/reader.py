"""Tables as points. `read` takes a file, and `read_cells` typed values, by the same rules."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from aisdata.exchange.delivery import Account, Chunk
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.source import Source
from aisdata.exchange.table.conventions import ConventionFinder, Conventions
from aisdata.exchange.table.delimited import delimited_table
from aisdata.exchange.table.escape import restored
from aisdata.exchange.table.layout import Layout, Planner
from aisdata.exchange.table.positions import gives_position
from aisdata.exchange.table.row_crcs import check_our_crcs, check_senders_crcs
from aisdata.exchange.table.rows import Table, row_texts, rows_frame
from aisdata.exchange.table.sheet import Sheet, trimmed
from aisdata.exchange.table.values import read_points
from aisdata.model.errors import InputError
from aisdata.model.texts import (
    BLANK_EDGES,
    Mask,
    edged,
    matching,
    text_array,
)
from aisdata.model.vocabulary import Severity

_TOTAL = r"(?:(?:[Gg]rand |[Ss]ub-?)?[Tt]otals?|[Ss]um|Summe|Gesamt):?"


def read(source: Source, options: ReadOptions, account: Account) -> Iterator[Chunk]:
    """The `Reader` of CSV, TSV and workbooks."""
    planner = Planner(options)
    try:
        yield from _read(open_table(source, options, planner, account.format), options, account)
    except InputError as error:
        if str(error).startswith(source.name):
            raise
        raise InputError(f"{source.name} cannot be read as a table: {error}") from error


def _read(table: Table, options: ReadOptions, account: Account) -> Iterator[Chunk]:
    _describe(table.layout, account)
    if table.titles:
        account.assume(f"Passed over the title {' / '.join(table.titles)[:300]!r}.")
    conventions = ConventionFinder(table.layout, options)
    for frame in table.rows:
        rows = _records(frame, table.layout, account)
        if len(rows):
            chunk = _chunk(rows, table.layout, conventions.of(rows), account)
            if len(chunk.points):
                yield chunk


def _describe(layout: Layout, account: Account) -> None:
    account.columns = layout.readings()
    for assumption in layout.assumptions:
        account.assume(assumption)


def read_cells(
    cells: pd.DataFrame, options: ReadOptions | None = None, account: Account | None = None
) -> Chunk:
    """Points from texts under native headings, such as a typed form as a table of one row.

    Each row gives one point, labelled from 0, with no line. A finding's `field` is the heading.
    Raises `InputError` if the headings give no identifier or no position.
    """
    options, account = options or ReadOptions(), account or Account("rows")
    texts = cells.astype("str").fillna("").to_numpy().tolist()
    try:
        layout = Planner(options).layout([str(name) for name in cells.columns], texts)
    except InputError as error:
        raise InputError(f"The entry cannot be read: {error}") from None
    blank = [""] * len(texts)
    rows = rows_frame(texts, len(layout.headings), [None] * len(texts), row_texts(texts), blank)
    account.records += len(rows)
    _describe(layout, account)
    return _chunk(rows, layout, ConventionFinder(layout, options).of(rows), account)


def open_table(source: Source, options: ReadOptions, planner: Planner, format: str) -> Table:
    if format == "csv":
        return delimited_table(source.blocks(options.encoding), planner)
    from aisdata.exchange.table.workbook import workbook_table

    return workbook_table(source, planner, options)


def _records(rows: pd.DataFrame, layout: Layout, account: Account) -> pd.DataFrame:
    """Without empty rows, comments and repeated headings."""
    empty = matching(text_array(rows["source_text"]), r'[\s\p{Z},;|"]+', BLANK_EDGES + b',;|"')
    rows = rows[~empty] if empty.any() else rows
    account.records += len(rows)
    named = [place for place, heading in enumerate(layout.headings) if heading]
    first = trimmed(rows[named[0]])
    suspect = (first == layout.headings[named[0]]) | edged(text_array(first), b"#")
    reasons = {}
    for label, *cells in rows.loc[suspect, named].itertuples() if suspect.any() else ():
        if [cell.strip() for cell in cells] == [layout.headings[place] for place in named]:
            reasons[label] = "repeated heading row"
        elif cells[0].startswith("# ") and not any(cells[1:]):
            reasons[label] = "comment"
    account.passed_over.update(reasons.values())
    return rows.drop(index=list(reasons)) if reasons else rows


def _chunk(rows: pd.DataFrame, layout: Layout, conventions: Conventions, account: Account) -> Chunk:
    sheets = [Sheet(rows, point, conventions, account.assume) for point in layout.points]
    made = np.column_stack([_makes_point(sheet, layout, account) for sheet in sheets])
    made[:, 0] |= ~made.any(axis=1) & ((rows["fault"] != "") | _is_uneven(rows, layout))
    pointless = np.asarray(~made.any(axis=1))
    giving = len(rows) - int(pointless.sum())
    account.point_records += giving
    if giving < len(rows):
        account.passed_over["row without a point"] += len(rows) - giving
        message = f"The row gives none of the points of profile {layout.profile.name}; look at it"
        _warn_of_left_out(sheets[0], pointless, message, account)
    # The points of one row stay together.
    labels = account.labels(int(made.sum())).start + made.cumsum().reshape(made.shape) - 1
    tables, findings = [], []
    for number, whole in enumerate(sheets):
        wanted = made[:, number]
        part = rows if wanted.all() else rows[wanted]
        sheet = replace(whole, rows=part.set_axis(labels[wanted, number]), findings=[])
        first = pd.Series(~made[wanted, :number].any(axis=1), sheet.index)
        tables.append(_points(sheet, layout, account, first))
        findings += sheet.findings
    points = tables[0] if len(tables) == 1 else pd.concat(tables).sort_index()
    return Chunk(points, sorted(findings, key=lambda finding: finding.line or 0))


def _makes_point(sheet: Sheet, layout: Layout, account: Account) -> Mask:
    """Of a row with several points, such as a runway's two ends, any may be left empty."""
    if sheet.point.when:
        return np.asarray(sheet.text(sheet.point.when) != "")
    if len(layout.points) == 1:
        return np.ones(len(sheet.index), bool)
    placed, column = gives_position(sheet), sheet.point.fields["ident"][0]
    message = f"The point in {column.heading} has no position, and was left out; ask for it"
    _warn_of_left_out(sheet, ~placed & (sheet.text(column) != ""), message, account)
    return placed


def _warn_of_left_out(sheet: Sheet, where: Mask, message: str, account: Account) -> None:
    """There is no point to attach it to, so it goes to the account."""
    left = replace(sheet, ident=sheet.text(sheet.point.fields["ident"][0]), findings=[])
    left.report_all("left-out", where, message, severity=Severity.WARNING)
    account.findings += [replace(finding, rows=()) for finding in left.findings]


def _is_uneven(rows: pd.DataFrame, layout: Layout) -> pd.Series:
    """Too many cells, or so few that a value may have slipped into another's column.

    Programs do leave out empty cells at the end of a row, which is harmless for free text.
    """
    exact = [
        column.place or 0
        for point in layout.points
        for column in point.columns
        if column.meaning.group in ("fields", "lengths", "numbers")
    ]
    if layout.profile.crc:
        exact.append(layout.place(layout.profile.crc.heading))
    return (rows["cells"] > len(layout.headings)) | (rows["cells"] <= max(exact))


def _points(sheet: Sheet, layout: Layout, account: Account, first: pd.Series) -> pd.DataFrame:
    points = read_points(sheet)
    _check_shape(sheet, layout)
    if "crc32q" not in sheet.point.fields:
        # TOTAL, in capitals, could be a waypoint.
        totals = matching(text_array(points["ident"]), _TOTAL, first=b"GgSsTt")
        message = "The row seems to be a total, and no point; remove it, or rename the point"
        sheet.report_all("row-shape", totals, message)
    if layout.profile.crc:
        points["origin_crc"] = check_senders_crcs(sheet, layout, layout.profile.crc, account, first)
    if "crc32q" in sheet.point.fields:
        matches = check_our_crcs(sheet, points, account)
        points["origin_crc"] = points["origin_crc"].mask(matches, "*")
    if "limitation" in layout.notes:
        stated = restored(trimmed(sheet.rows[layout.notes["limitation"]])).unique()
        for limitation in filter(None, stated):
            account.limit(limitation)
    return points


def _check_shape(sheet: Sheet, layout: Layout) -> None:
    """What else was found in a row that did not split properly would only mislead."""
    rows, width = sheet.rows, len(layout.headings)
    uneven, faulty = _is_uneven(rows, layout), rows["fault"] != ""
    if (broken := uneven | faulty).any():
        labels = set(sheet.index[broken])
        sheet.findings = [f for f in sheet.findings if f.count > 1 or f.rows[0] not in labels]
        counts = f"should have {width} cells and has " + rows["cells"][broken].astype("str")
        advice = (
            "; add any missing separator, and put quotation marks around a value that holds one"
        )
        messages = "The row " + rows["fault"][broken].where(faulty[broken], counts + advice)
        sheet.report("row-shape", messages, values=rows["source_text"].str.slice(0, 200))
    named = max(place for place, heading in enumerate(layout.headings) if heading)
    short = f"The row has fewer cells than the {width} headings; see that none is lost"
    sheet.report_all("row-shape", ~broken & (rows["cells"] <= named), short, "", Severity.WARNING)
