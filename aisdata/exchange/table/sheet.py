"""Some rows being read as points: their cells by column, and what is wrong with them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import pyarrow.compute as pc

from aisdata.exchange.table.conventions import Conventions
from aisdata.exchange.table.layout import Column, PointLayout
from aisdata.model.errors import InputError
from aisdata.model.finding import Finding, findings_for, summary_for
from aisdata.model.length import DecimalMark, plain_number
from aisdata.model.points import constant, per_value
from aisdata.model.texts import (
    BLANK_EDGES,
    Mask,
    blank_series,
    content_view,
    edged,
    matching,
    text_array,
    text_series,
)
from aisdata.model.vocabulary import Severity

ABSENT = r"(?i:nil|n/a|null|none|unknown|unk|-+|–|—)"
"""Words for no value. `NA` and `NAN` are not among them: one is a region, the other a navaid."""
PLAIN_NUMBER = r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?"


@dataclass
class Sheet:
    """Rows, indexed by the labels of the points that they give."""

    rows: pd.DataFrame
    point: PointLayout
    conventions: Conventions
    assume: Callable[[str], None]
    findings: list[Finding] = field(default_factory=list)
    ident: pd.Series | None = None

    @property
    def index(self) -> pd.Index:
        return self.rows.index

    def blank(self) -> pd.Series:
        return blank_series(self.index)

    def text(self, column: Column) -> pd.Series:
        """A column's texts without stray blanks, as its profile has them read."""
        cell = column.cell
        if column.place is None:
            return constant(cell.value, "str", self.index)
        texts = trimmed(self.rows[column.place])
        if column.otherwise is not None:
            texts = texts.where(texts != "", trimmed(self.rows[column.otherwise]))
        if cell.pattern:
            texts = per_value(texts, lambda text: _extracted(cell.pattern, text))
        if cell.values:
            texts = self.parsed(column, texts, lambda text: _decoded(column, text), "str")
        return texts

    def stated(self, column: Column) -> pd.Series:
        """`text`, with the words for no value left out."""
        return without_absent(self.text(column))

    def parsed(
        self,
        column: Column,
        texts: pd.Series,
        parse: Callable[[str], Any],
        dtype: str,
        shown: pd.Series | None = None,
    ) -> pd.Series:
        """Parse each distinct text once. An `InputError` becomes an error on its rows."""
        absent = {"str": "", "bool": False}.get(dtype)
        errors = {}

        def attempt(text: str) -> Any:
            try:
                return parse(text) if text else absent
            except InputError as error:
                errors[text] = str(error)
                return absent

        values = per_value(texts, attempt, dtype)
        if errors:
            messages = texts.map(errors).fillna("")
            self.report("field-form", messages, column.heading, texts if shown is None else shown)
        return values

    def numbers(self, column: Column, texts: pd.Series) -> pd.Series:
        """Plain decimals, whatever the spelling."""
        odd = self.odd_numbers(texts)
        if not odd.any():
            return texts
        mark = self.conventions.mark
        read = self.parsed(column, texts[odd], lambda text: plain_number(text, mark), "str")
        return texts.mask(odd, read)

    def odd_numbers(self, texts: pd.Series) -> Mask:
        """Where a text is not already a plain decimal."""
        points = self.conventions.mark in (DecimalMark.UNSTATED, DecimalMark.POINT)
        return ~matching(text_array(texts), (PLAIN_NUMBER if points else "0|[1-9][0-9]*") + "|")

    def report(
        self,
        rule: str,
        messages: pd.Series,
        heading: str = "",
        values: pd.Series | str = "",
        severity: Severity = Severity.ERROR,
    ) -> None:
        """A finding for each row whose message is not empty."""
        if content_view(text_array(messages)):
            said = messages[messages != ""]
            rows = self._places(said.index).assign(message=said)
            self.findings += findings_for(
                rows, rule, severity, lambda row: row["message"], heading, values
            )

    def report_all(
        self,
        rule: str,
        where: pd.Series | Mask,
        message: str,
        heading: str = "",
        severity: Severity = Severity.ERROR,
    ) -> None:
        """One message for all these rows."""
        if where.any():
            rows = self._places(self.index[where])
            self.findings += summary_for(rows, rule, severity, message, heading)

    def _places(self, labels: pd.Index) -> pd.DataFrame:
        ident = "" if self.ident is None else self.ident.loc[labels]
        return pd.DataFrame({"line": self.rows["line"].loc[labels], "ident": ident})


def trimmed(texts: pd.Series) -> pd.Series:
    array = text_array(texts)
    if edged(array, BLANK_EDGES).any() or edged(array, BLANK_EDGES, last=True).any():
        return text_series(pc.utf8_trim_whitespace(array), texts.index)
    return texts


def without_absent(texts: pd.Series) -> pd.Series:
    absent = matching(text_array(texts), ABSENT, first=b"nNuU-\xe2")
    return texts.mask(absent, "") if absent.any() else texts


def _extracted(pattern: str, text: str) -> str:
    match = re.search(pattern, text)
    return (match[1 if match.re.groups else 0] or "") if match else ""


def _decoded(column: Column, code: str) -> str:
    meanings = {key.lower(): meaning for key, meaning in column.cell.values.items()}
    meaning = meanings.get(code.lower(), meanings.get("*"))
    if meaning is None:
        raise InputError(
            f"{code!r} is not a known code; use one of: {', '.join(column.cell.values)}"
        )
    return meaning
