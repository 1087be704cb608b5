"""From a batch of records to points, a whole column at a time."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aisdata.exchange.arinc424.batch import Batch, Faults, has_position
from aisdata.exchange.arinc424.cells import BLANK, WIDTH, Flags, among, filled, text_of, texts_of
from aisdata.exchange.arinc424.datums import Datums
from aisdata.exchange.arinc424.fas import fas_crcs
from aisdata.exchange.arinc424.forms import (
    FORMS,
    LEADING_BLANK,
    angle_step_uas,
    numbers_of,
    problem,
)
from aisdata.exchange.arinc424.layouts import (
    HEIGHTS,
    TACAN_LETTERS,
    TEXT_COLUMNS,
    TYPE_ATTRIBUTE,
    Field,
    Part,
    continuation_attribute,
    datums,
    span_of,
)
from aisdata.exchange.delivery import Account
from aisdata.model.angle import Axis
from aisdata.model.attributes import packed_array
from aisdata.model.finding import Finding
from aisdata.model.points import runway_ident
from aisdata.model.texts import matching
from aisdata.model.vocabulary import Kind, Severity

Columns = dict[str, Any]
"""Arrow arrays by the name of a point column or attribute, a row for each record."""

_TEXT = pa.large_string()
_POINT_COLUMNS = {
    *TEXT_COLUMNS,
    *("kind", "use", "crs", "origin_crc", "vertical_datum", "line", "source_text"),
    *("latitude_uas", "longitude_uas", "resolution_uas", "elevation_um", "ellipsoidal_height_um"),
}


def _each(texts: pa.Array, function: Callable[[Any], str]) -> pa.Array:
    distinct = pc.dictionary_encode(texts)
    results = [function(text) for text in distinct.dictionary.to_pylist()]
    return pa.array(results, _TEXT).take(distinct.indices)


def _where(rows: Flags | pa.Array, texts: pa.Array | str) -> pa.Array:
    return pc.if_else(rows, pa.scalar(texts, _TEXT) if isinstance(texts, str) else texts, "")


def _join(texts: list[pa.Array], between: str) -> pa.Array:
    return pc.binary_join_element_wise(*texts, pa.scalar(between, _TEXT))


def _positional(text: str) -> str:
    return text.lstrip(" ").rjust(len(text), LEADING_BLANK)


class Decoder:
    """Reads one batch. What is wrong goes to `faults`."""

    def __init__(self, batch: Batch, account: Account, faults: Faults) -> None:
        self._batch = batch
        self._layout = batch.layout
        self._cells = batch.cells
        self._account = account
        self._faults = faults
        self._everywhere = np.ones(len(batch.lines), dtype=np.bool_)
        self._used = batch.cells.max(axis=0) > BLANK
        # The columns of a line of the wrong length say nothing, so its fields are not judged.
        self._damaged = {fault.line for _, fault in faults}

    def tables(self, file_datums: Datums) -> Iterator[Callable[[], pa.Table]]:
        """For each part of the layout, what packs the points that the records give."""
        parts = self._layout.parts
        present = [has_position(self._cells, part) for part in parts]
        present[0] = present[0] | ~np.any(present, axis=0)
        shared = self._shared(file_datums)
        sealed = self._check_fas(shared.pop("fas_crc")) if "fas_crc" in shared else None
        kept = self._kept(present)
        taken = ~self._everywhere
        for part, rows in zip(parts, present, strict=True):
            if not rows.any():
                continue
            columns = shared | self._own(part, rows, shared)
            if (first := rows & ~taken).any():
                columns |= {name: _where(first, texts) for name, texts in kept.items()}
            if sealed is not None:
                columns["origin_crc"] = _where(sealed, part.crc_covers)
            taken = taken | rows
            yield partial(_table, columns, rows)

    def _shared(self, file_datums: Datums) -> Columns:
        layout = self._layout
        empty = _where(self._everywhere, "")
        columns = dict.fromkeys((*TEXT_COLUMNS, "datum"), empty)
        if "fas_crc" in layout.fields:
            columns["fas_crc"] = empty
        for field in layout.fields.values():
            columns |= self._decode(field, self._everywhere)
        aerodrome = columns["aerodrome"]
        if layout.no_aerodrome:
            aerodrome = _where(pc.not_equal(aerodrome, layout.no_aerodrome), aerodrome)
        if layout.is_aerodrome:
            columns["ident"] = pc.if_else(
                pc.equal(columns["ident"], ""), aerodrome, columns["ident"]
            )
        if layout.ident_from:
            words = [self._trimmed(layout.fields[name]) for name in layout.ident_from]
            columns["ident"] = _sentence(words)
            if layout.is_boundary:
                columns["group"] = _sentence(words[:-1])
        uses = pa.array([layout.use, layout.use_at_aerodrome or layout.use], _TEXT)
        odd = ~among(self._cells[:, layout.continuation - 1], "01 ")
        number = Field("continuation", layout.continuation - 1, layout.continuation, FORMS["text"])
        self._refuse(odd, number, lambda _: "write 0 or 1 in a primary record")
        crs = self._crs(columns.pop("datum"), aerodrome, file_datums)
        return columns | {
            "aerodrome": aerodrome,
            "use": uses.take(pc.not_equal(aerodrome, "").cast(pa.int8())),
            "crs": crs,
            "line": pa.array(self._batch.lines),
            "source_text": texts_of(self._cells[:, :WIDTH]),
            TYPE_ATTRIBUTE: _where(self._everywhere, layout.name),
        }

    def _own(self, part: Part, rows: Flags, shared: Columns) -> Columns:
        columns: Columns = {"kind": _where(self._everywhere, part.kinds[0])}
        for field in part.fields.values():
            columns |= self._decode(field, rows)
        for name in ("latitude", "longitude"):
            field = part.fields[name]
            blank = rows & ~filled(self._cells[:, field.span])
            self._refuse(blank, field, lambda _: "a point needs one, so ask the sender for it")
        step_uas = angle_step_uas(part.fields["latitude"].decimals)
        columns["resolution_uas"] = pa.array(np.full(len(rows), step_uas))
        if Kind.TACAN in part.kinds:
            letters = self._cells[:, part.fields["arinc_ranging"].start]
            columns["kind"] = pc.if_else(among(letters, TACAN_LETTERS), "tacan", columns["kind"])
        if part.suffix:
            columns["ident"] = _join([shared["ident"], _where(self._everywhere, part.suffix)], "")
        if (elevation := (shared | columns).get("elevation_um")) is not None:
            columns["vertical_datum"] = _where(elevation.is_valid(), "MSL")
        return columns

    def _kept(self, present: list[Flags]) -> Columns:
        """All that no point has a field for. It stays with the record's first point."""
        columns: Columns = {}
        for field in self._layout.spare:
            rows = ~among(self._cells[:, 0], "S") if field.start == 0 else self._everywhere
            columns |= self._decode(field, rows)
        for part, rows in zip(self._layout.parts, present, strict=True):
            for field in part.fields.values():
                columns |= self._decode(field.verbatim, ~rows)
        for number, cells in self._batch.others.items():
            columns[continuation_attribute(number)] = pc.ascii_rtrim_whitespace(texts_of(cells))
        return columns

    def _trimmed(self, field: Field) -> pa.Array:
        return pc.ascii_trim_whitespace(texts_of(self._cells[:, field.span]))

    def _decode(self, field: Field, rows: Flags) -> Columns:
        """A field of these rows. Nothing, if it is blank in all of them."""
        if not (self._used[field.span].any() and rows.any()):
            return {}
        cells, form = np.ascontiguousarray(self._cells[:, field.span]), field.form
        good = rows & filled(cells)
        if not good.any():
            return {}
        texts, columns = texts_of(cells), {}
        if form.other_unit:
            good &= ~matching(texts, form.other_unit)
        if form.pattern and (bad := good & ~matching(texts, form.pattern)).any():
            good &= ~bad
            if form.verbatim:
                columns = self._decode(field.verbatim, bad & matching(texts, form.verbatim))
                bad &= ~matching(texts, form.verbatim)
            self._refuse(bad, field, lambda text: problem(text, form))
        if form.numeric:
            return columns | _numeric(field, cells, good)
        if form.name == "positional":
            texts = _each(pc.ascii_rtrim_whitespace(texts), _positional)
        else:
            texts = pc.ascii_trim_whitespace(texts)
        if form.name == "runway":
            texts = _each(texts, runway_ident)
        return {field.name: texts if good.all() else _where(good, texts)}

    def _refuse(self, rows: Flags, field: Field, reason: Callable[[str], str]) -> None:
        for row in np.flatnonzero(rows).tolist():
            text = text_of(self._cells[row, field.span])
            shown = repr(text) if text.strip() else "blank"
            label = field.name.removeprefix("arinc_").replace("_", " ")
            message = f"{label} in columns {field.columns} is {shown}: {reason(text)}"
            self._report(
                row,
                "coordinate" if field.name in tuple(Axis) else "field-form",
                message,
                field,
                text,
            )

    def _report(
        self,
        row: int,
        rule: str,
        message: str,
        field: Field,
        value: str,
        severity: Severity = Severity.ERROR,
    ) -> None:
        batch = self._batch
        line = int((batch.continuation_lines if field.continued else batch.lines)[row])
        if line not in self._damaged:
            finding = Finding(rule, severity, message, line, field=field.name, value=value)
            self._faults.append((int(batch.lines[row]), finding))

    def _crs(self, own: pa.Array, aerodromes: pa.Array, file_datums: Datums) -> pa.Array:
        known, codes = datums(), file_datums.codes(own, aerodromes)
        crs = _each(codes, lambda code: known.get(code, ""))
        field = self._layout.fields.get("datum") or Field("datum", 0, 0, FORMS["text"])
        for row in pc.indices_nonzero(pc.and_(pc.equal(crs, ""), pc.not_equal(codes, ""))):
            code = codes[row.as_py()].as_py()
            whose = "its" if own[row.as_py()].as_py() else "its aerodrome's"
            message = (
                f"{whose} datum code {code!r} is not known; ask the sender for positions on one "
                f"of: {', '.join(known)}"
            )
            self._report(row.as_py(), "datum-unknown", message, field, code)
        return crs

    def _check_fas(self, stated_crcs: pa.Array) -> Flags:
        """Which records the CRC of their final approach data block vouches for."""
        field = self._layout.fields["fas_crc"]
        has_crc = filled(self._cells[:, field.span])
        sealed = ~self._everywhere
        outcomes = zip(stated_crcs.to_pylist(), *fas_crcs(self._cells), strict=True)
        for row, (stated, computed, unfit) in enumerate(outcomes):
            if not has_crc[row]:
                message = "the path point has no data block CRC; ask the sender for it"
                self._report(row, "fas-crc-absent", message, field, "", Severity.WARNING)
            elif unfit:
                value = text_of(self._cells[row, span_of(unfit)])
                message = (
                    f"{value!r} in columns {unfit} is no value that a final approach data block "
                    "can hold, so its CRC was not made from it; ask the sender for the record again"
                )
                self._report(row, "record-crc", message, field, value)
            elif stated == computed:
                sealed[row] = True
            elif stated:
                message = (
                    f"the final approach data block gives the CRC {computed}, and the record "
                    f"states {stated}; a value has changed, so ask the sender for the record again"
                )
                self._report(row, "record-crc", message, field, stated)
        self._account.record_crc_match += int(sealed.sum())
        self._account.record_crc_mismatch += int((has_crc & ~sealed).sum())
        return sealed


def _numeric(field: Field, cells: Any, good: Flags) -> Columns:
    numbers = numbers_of(cells, field.form)
    if field.name in ("latitude", "longitude"):
        return {f"{field.name}_uas": pa.array(numbers * angle_step_uas(field.decimals), mask=~good)}
    if field.name in HEIGHTS:
        column, unit_um = HEIGHTS[field.name]
        return {column: pa.array(numbers * (unit_um // 10**field.decimals), mask=~good)}
    texts = pa.array(np.abs(numbers)).cast(_TEXT)
    if decimals := field.decimals:
        padded = pc.ascii_lpad(texts, decimals + 1, "0")
        texts = pc.binary_replace_slice(padded, -decimals, -decimals, ".")
    if field.form.signs:
        # From the letter and not the number, so that W0000 is written back as it came.
        texts = _join([_where(among(cells[:, 0], field.form.signs[1]), "-"), texts], "")
    return {field.name: _where(good, texts)}


def _sentence(words: list[pa.Array]) -> pa.Array:
    """The words that are not empty, with a blank between them."""
    spaced = [
        _where(pc.not_equal(word, ""), pc.binary_replace_slice(word, 0, 0, " ")) for word in words
    ]
    return pc.ascii_ltrim_whitespace(_join(spaced, ""))


def _table(columns: Columns, rows: Flags) -> pa.Table:
    if not rows.all():
        chosen = pa.array(rows)
        columns = {name: column.filter(chosen) for name, column in columns.items()}
    own = {name: column for name, column in columns.items() if name in _POINT_COLUMNS}
    attributes = {name: column for name, column in columns.items() if name not in own}
    return pa.table(own | {"attributes": packed_array(attributes, int(rows.sum()))})
