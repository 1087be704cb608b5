"""A file's lines, framed into documents, sections and blocks, and read as values."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from aisdata.exchange.delivery import Account
from aisdata.exchange.fixed_width import day_of_year
from aisdata.exchange.uddf.forms import angle_of, value_of
from aisdata.exchange.uddf.layouts import Field, Values, fields_of
from aisdata.model.angle import Axis
from aisdata.model.errors import InputError
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Severity


class Line(NamedTuple):
    number: int
    text: str

    @property
    def cells(self) -> list[str]:
        """Without the bars at both ends. A line that lacks one has no cells."""
        cells = self.text.strip().split("|")
        return [] if cells[0] or cells[-1] else [cell.strip() for cell in cells[1:-1]]


Block = list[Line]
Section = list[Block]


def documents(blocks: Iterable[bytes], account: Account) -> Iterator[list[Section]]:
    """The sections up to each `EOF`."""
    sections: list[Section] = [[[]]]
    texts = (text for block in blocks for text in block.decode().removesuffix("\n").split("\n"))
    for number, text in enumerate(texts, 1):
        mark = text.strip(" \t\x1a").upper()
        if mark == "EOF":
            yield sections
            sections = [[[]]]
        elif mark == "@":
            sections.append([[]])
        elif mark == "#":
            sections[-1].append([])
        elif mark:
            account.records += 1
            sections[-1][-1].append(Line(number, text))
    if sections != [[[]]]:
        message = "the file does not end with EOF, so it may be cut short; ask the sender"
        account.findings.append(Finding("no-end-mark", Severity.WARNING, message))
        yield sections


@dataclass
class Draft:
    """A point being put together from lines, and what is wrong with it."""

    lines: list[Line]
    values: Values = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def note(
        self,
        line: Line,
        rule: str,
        message: str,
        field_name: str = "",
        value: str = "",
        severity: Severity = Severity.ERROR,
    ) -> None:
        self.findings.append(Finding(rule, severity, message, line.number, "", field_name, value))

    def parse(self, line: Line, layout: str, first: int | None = None) -> Values:
        """The values of a line that has all the layout's fields, or at least its `first`."""
        fields, cells = fields_of(layout)[:first], line.cells
        if len(cells[:first]) != len(fields):
            message = (
                f"the {layout.replace('_', ' ')} line needs {len(fields)} fields with | around "
                f"each, and has {len(cells)}; see whether a line or a bar is missing"
            )
            self.note(line, "record-length", message, value=line.text)
            return {}
        values: Values = {}
        for each, text in zip(fields, cells, strict=False):
            try:
                values |= self._value(line, each, text) if text else {}
            except InputError as error:
                label = each.name.removeprefix("uddf_").removesuffix("_uas").removesuffix("_um")
                said = "" if label == each.form else f"{label.replace('_', ' ')} "
                self.note(
                    line,
                    "coordinate" if each.form in tuple(Axis) else "field-form",
                    f"{said}{error}",
                    label,
                    text,
                )
        return values

    def _value(self, line: Line, each: Field, text: str) -> Values:
        if each.form in tuple(Axis):
            angle = angle_of(each, text)
            if angle.warning:
                self.note(line, "coordinate", angle.warning, each.form, text, Severity.WARNING)
            return {each.name: angle.value_uas, "resolution_uas": angle.resolution_uas}
        if each.form == "date" and not day_of_year(text.zfill(7)[3:], text.zfill(7)[:3]):
            message = f"{text!r} is no date as DDDYYYY, and is kept as it is; ask the sender"
            self.note(line, "field-form", message, each.name, text, Severity.WARNING)
        return {each.name: value_of(each, text)}
