"""Points gathered one at a time from a nested format, and turned into chunks a column at a time."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

from aisdata.exchange.delivery import Account, Chunk
from aisdata.model.angle import Axis
from aisdata.model.attributes import attributes_text
from aisdata.model.columns import parse_angles
from aisdata.model.errors import InputError
from aisdata.model.finding import Finding, limitation_finding, summary_for
from aisdata.model.length import DecimalMark, parse_length, plain_number
from aisdata.model.points import CHUNK_ROWS, RECEIPT, RECORD, UNCONVERTED, point_table
from aisdata.model.record import record_crcs
from aisdata.model.units import metres_text
from aisdata.model.vocabulary import Severity

# A draft takes several times the memory of a row.
_DRAFTS_A_CHUNK = CHUNK_ROWS // 5
_COLUMNS = RECORD | RECEIPT | UNCONVERTED
_DOUBLE = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?")
_MEGAHERTZ_EXPONENT = {"hz": -6, "ghz": 3}


class Remark(NamedTuple):
    """A finding that waits for its row."""

    rule: str
    severity: Severity
    message: str
    field: str = ""
    value: str = ""


@dataclass(slots=True)
class Draft:
    """One point as far as it has been read."""

    values: dict[str, Any]
    """Columns of the point table."""
    attributes: dict[str, str] = field(default_factory=dict)
    angles: tuple[str, str] | None = None
    """The texts of latitude and longitude."""
    remarks: list[Remark] = field(default_factory=list)
    record_crc: str = ""
    """Our own record CRC, where the file states it."""

    def error(self, rule: str, message: str, field: str = "", value: str = "") -> None:
        self.remarks.append(Remark(rule, Severity.ERROR, message, field, value))

    def warn(self, rule: str, message: str, field: str = "", value: str = "") -> None:
        self.remarks.append(Remark(rule, Severity.WARNING, message, field, value))

    def limit(self, limitation: str) -> None:
        found = limitation_finding(limitation)
        self.remarks.append(Remark(found.rule, found.severity, found.message))

    def set_position(self, numbers: dict[str, str]) -> None:
        """Decimal numbers, by `latitude` and `longitude` or by `easting` and `northing`."""
        for axis, text in numbers.items():
            if not _DOUBLE.fullmatch(text):
                problem = "is not a decimal number; ask the sender to correct it"
            elif axis.endswith("itude") and abs(float(text)) > 180:
                problem = "is beyond 180°; ask the sender to correct it, or the CRS that is stated"
            else:
                continue
            self.error("coordinate", f"{axis} {text[:40]!r} {problem}", axis, text[:40])
            return
        if "latitude" in numbers:
            self.angles = _plain(numbers["latitude"]), _plain(numbers["longitude"])
        else:
            self.values |= {axis: float(text) for axis, text in numbers.items()}

    def set_length(self, column: str, field: str, text: str, unit: str) -> None:
        """A height or other length of the record. One with no unit is refused."""
        if text and (length_um := self._length(field, text, unit)) is not None:
            self.values[column] = length_um

    def set_accuracy(self, column: str, field: str, text: str, unit: str) -> None:
        """Zero, and a number with no unit, leave the accuracy unknown."""
        if not text.strip("0.+"):
            return
        if not unit:
            message = f"{field} has no unit, so it counts as unknown; ask the sender for the unit"
            self.warn("unit", message, field, text)
        elif length_um := self._length(field, text, unit):
            if length_um < 0:
                self.error("field-form", f"{field} {text} is negative; correct it", field, text)
            else:
                self.values[column] = length_um

    def set_attribute(self, name: str, text: str, unit: str = "") -> None:
        """In `name`, `{unit}` stands for the unit, which is kept if it is one of the usual."""
        if not text:
            return
        stem, measured, _ = name.partition("_{unit}")
        usual = ("mhz", "khz") if stem == "frequency" else ("m", "ft")
        unit = unit.lower()
        try:
            if not measured:
                self.attributes[name] = _number(text) if name.endswith("_deg") else text
            elif unit in usual:
                self.attributes[f"{stem}_{unit}"] = _number(text)
            elif stem != "frequency":
                if (length_um := self._length(stem, text, unit)) is not None:
                    self.attributes[f"{stem}_m"] = metres_text(length_um)
            elif unit in _MEGAHERTZ_EXPONENT:
                megahertz = Decimal(_number(text)).scaleb(_MEGAHERTZ_EXPONENT[unit])
                self.attributes["frequency_mhz"] = f"{megahertz:f}"
            else:
                raise InputError(f"{text!r} has no known unit; ask the sender for MHZ or KHZ")
        except InputError as error:
            self.error("field-form", f"{stem} {error}", stem, text)

    def _length(self, field: str, text: str, unit: str) -> int | None:
        if not unit:
            message = f"{field} {text!r} has no unit; ask the sender to state M or FT"
            self.error("unit", message, field, text)
            return None
        try:
            return _length_um(text, unit)
        except InputError as error:
            self.error("field-form", f"{field} {error}", field, text)
            return None


def _plain(number: str) -> str:
    return f"{Decimal(number):f}" if "e" in number.lower() or number[-1] == "." else number


@lru_cache(maxsize=2**14)
def _number(text: str) -> str:
    return plain_number(_without_comma(text), DecimalMark.POINT)


@lru_cache(maxsize=2**14)
def _length_um(text: str, unit: str) -> int:
    return parse_length(_number(text), unit, DecimalMark.POINT)


def _without_comma(text: str) -> str:
    if "," in text:
        raise InputError(f"{text!r} has a comma, which this format does not allow; write 1234.5")
    return text


def chunks_of(drafts: Iterable[Draft], account: Account) -> Iterator[Chunk]:
    drafts = iter(drafts)
    while batch := list(islice(drafts, _DRAFTS_A_CHUNK)):
        yield _chunk(batch, account)


def _chunk(drafts: list[Draft], account: Account) -> Chunk:
    index = account.labels(len(drafts))
    columns = {
        name: pd.Series([draft.values.get(name) for draft in drafts], index, _dtype(name))
        for name in set().union(*(draft.values for draft in drafts))
    }
    columns["attributes"] = pd.Series([attributes_text(d.attributes) for d in drafts], index)
    points = point_table({name: columns[name] for name in _COLUMNS if name in columns})
    _read_angles(points, drafts)
    _check_record_crcs(points, drafts, account)
    return Chunk(points, _findings(points, drafts))


def _dtype(column: str) -> str:
    return "object" if _COLUMNS[column] == "bool" else _COLUMNS[column]


def _read_angles(points: pd.DataFrame, drafts: list[Draft]) -> None:
    given = {row: d for row, d in zip(points.index, drafts, strict=True) if d.angles}
    steps = {}
    for place, axis in enumerate(Axis):
        texts = [draft.angles[place] for draft in given.values() if draft.angles]
        column = pd.Series(texts, list(given), "str")
        read = parse_angles(column, axis, padded=True)
        points[f"{axis}_uas"] = read["value_uas"].reindex(points.index)
        steps[axis] = read["resolution_uas"]
        for said, report in (("error", Draft.error), ("warning", Draft.warn)):
            for row, message in read[said][read[said] != ""].items():
                report(given[row], "coordinate", message, str(axis), column[row])
    # Decimal numbers lose their trailing zeros, so the finer of the two tells the resolution.
    latitude, longitude = steps.values()
    finer = latitude.where((latitude < longitude).fillna(False), longitude)
    points["resolution_uas"] = finer.reindex(points.index)


def _check_record_crcs(points: pd.DataFrame, drafts: list[Draft], account: Account) -> None:
    if not any(draft.record_crc for draft in drafts):
        return
    covered = points["origin_crc"].tolist()
    for place, (draft, crc) in enumerate(zip(drafts, record_crcs(points), strict=True)):
        if draft.record_crc.upper() == crc:
            account.record_crc_match += 1
            covered[place] = "*"
        elif draft.record_crc:
            account.record_crc_mismatch += 1
            message = (
                f"the record's CRC is {crc}, but {draft.record_crc} is stated, so it changed "
                "after it was issued; ask the sender for it again"
            )
            draft.error("record-crc", message, "crc32q", draft.record_crc)
    points["origin_crc"] = pd.Series(covered, points.index, "str")


def _findings(points: pd.DataFrame, drafts: list[Draft]) -> list[Finding]:
    rows = defaultdict(list)
    for row, draft in zip(points.index, drafts, strict=True):
        for remark in dict.fromkeys(draft.remarks):
            rows[remark].append(row)
    places = points[["line", "ident"]]
    findings = []
    for remark, labels in rows.items():
        if len(labels) == 1:
            values = drafts[labels[0] - points.index[0]].values
            rule, severity, message, field, value = remark
            place = values["line"], values.get("ident", "")
            findings.append(Finding(rule, severity, message, *place, field, value, rows=labels))
        else:
            findings += summary_for(places.loc[labels], *remark)
    return findings
