"""From the points of one layout to its records, a whole column at a time."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pandas as pd

from aisdata.exchange.arinc424.cells import (
    BLANK,
    DATA_WIDTH,
    WIDTH,
    Cells,
    Integers,
    among,
    blanks,
    cells_of,
    filled,
)
from aisdata.exchange.arinc424.datums import WGS84
from aisdata.exchange.arinc424.fas import fas_crcs
from aisdata.exchange.arinc424.forms import FORMS
from aisdata.exchange.arinc424.layouts import (
    CONTINUATION_NUMBERS,
    HEIGHTS,
    TYPE_ATTRIBUTE,
    Field,
    Layout,
    continuation_attribute,
)
from aisdata.exchange.arinc424.placing import Values, text_column
from aisdata.exchange.arinc424.spelling import angle_cells, spell
from aisdata.exchange.fixed_width import Report, other_unit

NO_POINT = -1
_WRITTEN_APART = ("latitude", "longitude", "datum", "fas_crc")


@dataclass(frozen=True)
class Encoded:
    """The records of one layout, without their numbers and cycles."""

    primaries: Cells
    continuations: list[tuple[Integers, Cells]]
    """In order of their numbers: which primaries have one, and its text."""
    labels: Integers
    """For each primary and part, the point's label or `NO_POINT`."""
    meanings: list[pd.DataFrame]
    """For each part, by label, the texts that its points should read back as."""


class Encoder:
    """Writes the points that share an identifier, such as a VOR and its DME, in one record."""

    def __init__(self, layout: Layout, parts: list[Values], report: Report) -> None:
        self._layout = layout
        self._parts = parts
        self._report = report
        self._rows = _pairing(layout, parts)
        self._count = 1 + max(int(rows.max(initial=-1)) for rows in self._rows)
        self._cells = blanks(self._count, 2 * WIDTH)
        self._meanings: list[dict[str, object]] = [{} for _ in parts]

    def encoded(self) -> Encoded:
        layout, cells = self._layout, self._cells
        everyone = [place for place, values in enumerate(self._parts) if len(values)]
        for field in (*layout.fields.values(), *layout.spare):
            self._write(field, everyone)
        for place in everyone:
            self._write_own(place)
        for fields in (layout.fields, *(part.fields for part in layout.parts)):
            for field in fields.values():
                self._write(field.verbatim, everyone)
        self._write_fixed()
        continuations = self._continuations(everyone)
        labels = np.full((self._count, len(self._parts)), NO_POINT, dtype=np.int64)
        for place, (values, rows) in enumerate(zip(self._parts, self._rows, strict=True)):
            labels[rows, place] = values.index
        if "fas_crc" in layout.fields:
            self._seal()
        meanings = [self._meaning(place) for place in everyone]
        return Encoded(cells[:, :WIDTH], continuations, labels, meanings)

    def _write_own(self, place: int) -> None:
        values, rows = self._parts[place], self._rows[place]
        for field in self._layout.parts[place].fields.values():
            if field.name in ("latitude", "longitude"):
                angles_uas = values[f"{field.name}_uas"].to_numpy(dtype=np.int64)
                step_uas = self._layout.position_step_uas
                self._cells[rows, field.span] = angle_cells(field, angles_uas, step_uas)
            self._write(field, [place])

    def _write(self, field: Field, places: list[int], cells: Cells | None = None) -> None:
        """Fill in a field where it is still blank, from the first of these parts that has it."""
        if field.name in _WRITTEN_APART:
            return
        target = (self._cells if cells is None else cells)[:, field.span]
        meanings = None
        for place in places:
            values, rows = self._parts[place], self._rows[place]
            for name, texts, factor in _sources(field, values):
                codes, distinct = pd.factorize(texts)
                spellings = [spell(field, text, factor) for text in distinct.tolist()]
                for code in (code for code, spelling in enumerate(spellings) if spelling is None):
                    room = f"columns {field.columns} of a {self._layout.title} record"
                    self._report.leave_blank(
                        values.index[codes == code], name, distinct[code], room
                    )
                cell_texts, meant = zip(*(each or ("", "") for each in spellings), strict=True)
                free = ~filled(target[rows])
                target[rows[free]] = cells_of(list(cell_texts), field.width)[codes[free]]
                if meanings is None:
                    meanings = np.full(self._count, "", dtype=object)
                meanings[rows[free]] = np.array(meant, dtype=object)[codes[free]]
        if meanings is not None and field.name not in HEIGHTS:
            for place in places:
                self._meanings[place][field.name] = meanings[self._rows[place]]

    def _write_fixed(self) -> None:
        layout, cells = self._layout, self._cells
        cells[:, 0] = np.where(cells[:, 0] == ord("T"), ord("T"), ord("S"))
        cells[:, 4], cells[:, layout.subsection - 1] = layout.code.encode()
        if datum := layout.fields.get("datum"):
            cells[:, datum.span] = list(WGS84.encode())
        if layout.no_aerodrome:
            span = layout.fields["aerodrome"].span
            cells[~filled(cells[:, span]), span] = list(layout.no_aerodrome.encode())
        if layout.is_aerodrome and (pad := layout.fields.get("ident")):
            aerodrome = cells[:, layout.fields["aerodrome"].span]
            padded = np.hstack([aerodrome, blanks(self._count, pad.width - aerodrome.shape[1])])
            cells[(cells[:, pad.span] == padded).all(axis=1), pad.span] = BLANK

    def _continuations(self, places: list[int]) -> list[tuple[Integers, Cells]]:
        layout, at = self._layout, self._layout.continuation - 1
        found = []
        for number in CONTINUATION_NUMBERS:
            name = continuation_attribute(number)
            if number != "2" and not any(name in values for values in self._parts):
                continue
            cells = blanks(self._count, WIDTH)
            self._write(Field(name, at, DATA_WIDTH, FORMS["positional"]), places, cells)
            if number == "2" and layout.applications:
                # Stored values come before a kept text, which is then reported as not held.
                known = filled(self._cells[:, WIDTH:])
                cells[known] = self._cells[known, WIDTH:]
                untyped = known & ~among(cells[:, at + 1], layout.applications)
                cells[untyped, at + 1] = ord(layout.applications[0])
            rows = np.flatnonzero(filled(cells))
            cells[:, :at], cells[:, at] = self._cells[:, :at], ord(number)
            found.append((rows, cells[rows]))
        self._cells[:, at] = ord("0")
        for rows, _ in found:
            self._cells[rows, at] = ord("1")
        return found

    def _seal(self) -> None:
        crcs, unfit = fas_crcs(self._cells)
        field = self._layout.fields["fas_crc"]
        stated = ["" if columns else crc for crc, columns in zip(crcs, unfit, strict=True)]
        self._cells[:, field.span] = cells_of(stated, field.width)
        for values, rows in zip(self._parts, self._rows, strict=True):
            for columns, these in values.groupby(np.array(unfit)[rows]):
                message = (
                    f"the path point is written without a CRC, as its data block lacks a valid "
                    f"value for columns {columns}; complete both its ltp and its fpap"
                )
                self._report.warn(these.index if columns else [], "fas-crc-absent", message)

    def _meaning(self, place: int) -> pd.DataFrame:
        layout, values = self._layout, self._parts[place]
        meant = pd.DataFrame(self._meanings[place], index=values.index, dtype="str")
        aerodrome = text_column(meant, "aerodrome")
        meant["aerodrome"] = aerodrome.mask(aerodrome == layout.no_aerodrome, "")
        ident = text_column(meant, "ident")
        if layout.ident_from:
            words = [text_column(meant, name).str.lstrip("·") for name in layout.ident_from]
            ident = _sentence(words)
            if layout.is_boundary:
                meant["group"] = _sentence(words[:-1])
        meant["ident"] = ident.mask(ident == "", aerodrome) + layout.parts[place].suffix
        meant["kind"] = values["kind"]
        meant["use"] = np.where(aerodrome == "", layout.use, layout.use_at_aerodrome or layout.use)
        names = (*layout.fields, *layout.parts[place].fields)
        if any(name.startswith("elevation_") for name in names):
            meant["vertical_datum"] = np.where(values["elevation_um"].notna(), "MSL", "")
        meant[TYPE_ATTRIBUTE] = layout.name
        return meant


def _sentence(words: list[pd.Series]) -> pd.Series:
    sentence = words[0]
    for word in words[1:]:
        sentence = (sentence + " " + word).str.strip()
    return sentence


def _pairing(layout: Layout, parts: list[Values]) -> list[Integers]:
    """For each part, the record of each of its points."""
    if len(parts) == 1:
        return [np.arange(len(parts[0]))]
    keys = []
    for part, values in zip(layout.parts, parts, strict=True):
        ident = values["ident"].str.removesuffix(part.suffix) if part.suffix else values["ident"]
        key = ident + "|" + values["aerodrome"] + "|" + values["region"]
        keys.append(key + "|" + key.groupby(key).cumcount().astype("str"))
    records = pd.factorize(pd.concat(keys))[0]
    return np.split(records, np.cumsum([len(key) for key in keys])[:-1])


def _sources(field: Field, values: Values) -> list[tuple[str, pd.Series, Fraction]]:
    """The columns that can fill a field, best first, each with the factor to the field's unit."""
    if field.name in HEIGHTS:
        column, unit_um = HEIGHTS[field.name]
        texts = values[column].astype("str").fillna("")
        return [(column, texts, Fraction(1, unit_um))]
    names = [(field.name, Fraction(1))]
    if not field.form.unit and (other := other_unit(field.name)):
        names.append(other)
    return [(name, values[name], factor) for name, factor in names if name in values]
