"""Read a UDDF file. Lines carry no tags, so a line's meaning comes from its place."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import pandas as pd

from aisdata.exchange.delivery import Account, Chunk
from aisdata.exchange.dof import tolerances_um
from aisdata.exchange.fixed_width import number_of
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.source import Source
from aisdata.exchange.uddf.layouts import (
    AIRPORT_LINES,
    OF_BOTH_ENDS,
    OWN_BLOCK,
    RUNWAY_LINES,
    Values,
    datums,
    fields_of,
    navaid_of,
)
from aisdata.exchange.uddf.parsing import Block, Draft, Line, Section, documents
from aisdata.exchange.uddf.profile import PROFILE_ATTRIBUTE, profile_text
from aisdata.model.attributes import attributes_text
from aisdata.model.finding import Finding, errors_among
from aisdata.model.points import CHUNK_ROWS, RECEIPT, RECORD, point_table
from aisdata.model.vocabulary import Kind, Severity

_COLUMNS = RECORD | RECEIPT | {"crs": "str"}
_SURE_NAVAID_FIELDS = 4
_SURE_OBSTRUCTION_FIELDS = 3
_ACCURACY_CODE = re.compile(r"[1-9][A-I]")


def read(source: Source, options: ReadOptions, account: Account) -> Iterator[Chunk]:
    drafts: list[Draft] = []
    for sections in documents(source.blocks(options.encoding, "latin-1"), account):
        drafts += _Document(account).drafts(sections)
        while len(drafts) >= CHUNK_ROWS:
            yield _chunk(drafts[:CHUNK_ROWS], account)
            del drafts[:CHUNK_ROWS]
    if drafts:
        yield _chunk(drafts, account)


def _chunk(drafts: list[Draft], account: Account) -> Chunk:
    labels = account.labels(len(drafts))
    rows, findings = [], []
    for label, draft in zip(labels, drafts, strict=True):
        values = draft.values
        attributes = {name: text for name, text in values.items() if name not in _COLUMNS}
        rows.append(
            {name: value for name, value in values.items() if name in _COLUMNS}
            | {"attributes": attributes_text(attributes)}
            | {"source_text": "\n".join(line.text for line in draft.lines)}
        )
        ident = values.get("ident", "")
        findings += [replace(each, ident=ident, rows=(label,)) for each in draft.findings]
    return Chunk(point_table(pd.DataFrame(rows, index=labels, dtype=object)), findings)


def _placed(draft: Draft) -> bool:
    """Whether there is a point to give: a position, or the errors that took its place."""
    errors = bool(errors_among(draft.findings))
    return errors or "latitude_uas" in draft.values or "longitude_uas" in draft.values


class _Document:
    """One aerodrome's sections."""

    def __init__(self, account: Account) -> None:
        self._account = account
        self._aerodrome = self._datum = self._vertical_datum = ""
        self._listed: set[tuple[str, int | None]] = set()

    def drafts(self, sections: list[Section]) -> list[Draft]:
        padded: list[Section] = [*sections, [], [], []]
        airport, runways, navaids, obstructions, *others = padded
        drafts = self._airport([line for block in airport for line in block])
        for block in filter(None, runways):
            drafts += self._runway(block)
        for line in (line for block in navaids for line in block):
            drafts += self._counted([self._navaid(line)], 1, "navaid")
        for block in filter(None, obstructions):
            drafts += self._obstructions(block)
        self._pass_over(
            sum(len(b) for section in others for b in section), "additional information"
        )
        for draft in drafts:
            self._finish(draft)
        return drafts

    def _pass_over(self, count: int, reason: str) -> None:
        if count:
            self._account.passed_over[reason] += count

    def _counted(self, drafts: list[Draft], lines: int, what: str) -> list[Draft]:
        placed = list(filter(_placed, drafts))
        self._pass_over(0 if placed else lines, f"{what} without a position")
        self._account.point_records += len(placed)
        self._account.continuations += lines - len(placed) if placed else 0
        return placed

    def _airport(self, lines: Block) -> list[Draft]:
        if not lines:
            return []
        draft = Draft(lines, {"kind": Kind.ARP.value, "line": lines[-1].number})
        first = "charted" if len(lines[0].cells) == len(fields_of("charted")) else "versioned"
        for line, layout in zip(lines, (first, *AIRPORT_LINES), strict=False):
            draft.values |= draft.parse(line, layout)
        values = draft.values
        self._aerodrome, self._datum = values.get("ident", ""), values.pop("datum", "")
        self._vertical_datum = values.pop("vertical_datum", "")
        if self._datum_key() == "NAD83":
            self._account.operations[datums()["NAD83"]] = "nad83-null"
        # Without these, no point of the file has a sure aerodrome or datum.
        faults = [each.message for each in draft.findings if each.rule == "record-length"]
        if len(lines) != 1 + len(AIRPORT_LINES):
            faults = [f"it has {len(lines)} lines before its @, and needs {1 + len(AIRPORT_LINES)}"]
        if faults:
            message = f"the airport section cannot be trusted: {faults[0]}"
            self._account.findings.append(
                Finding("header", Severity.ERROR, message, lines[0].number, self._aerodrome)
            )
        if re.fullmatch(r"\d{4}-\d\d-\d\d", surveyed := values.get("uddf_survey_date", "")):
            self._account.facts.setdefault("survey_date", surveyed)
        return self._counted([draft], len(lines), "airport")

    def _runway(self, lines: Block) -> list[Draft]:
        end = Draft(lines, {"kind": Kind.RUNWAY_END.value, "line": lines[:3][-1].number})
        threshold = Draft(lines, {"kind": Kind.THRESHOLD.value, "line": lines[:5][-1].number})
        if len(lines) < len(RUNWAY_LINES):
            message = (
                f"a runway end needs {len(RUNWAY_LINES)} lines before its profile, and this has "
                f"{len(lines)}; ask the sender for the whole file"
            )
            end.note(lines[-1], "record-length", message)
        for line, layout in zip(lines, RUNWAY_LINES, strict=False):
            draft = threshold if layout == "threshold" else end
            draft.values |= draft.parse(line, layout)
        shared = {name: end.values[name] for name in ("ident", *OF_BOTH_ENDS) if name in end.values}
        threshold.values |= shared
        self._profile(lines[len(RUNWAY_LINES) :], end, threshold)
        if not _placed(end):
            threshold.values = end.values | threshold.values
            threshold.findings += end.findings
        elif not _placed(threshold):
            end.values = threshold.values | end.values
        else:
            threshold.findings += errors_among(end.findings)
        return self._counted([end, threshold], len(lines), "runway end")

    def _profile(self, lines: Block, end: Draft, threshold: Draft) -> None:
        """The end and the threshold take their heights from the profile; the rest is kept."""
        displacement = number_of(threshold.values.get("displacement_ft", ""))
        wanted: dict[Fraction | None, Draft] = {Fraction(0): end} if _placed(end) else {}
        if displacement and _placed(threshold):
            wanted[displacement] = threshold
        rest = []
        for line in lines:
            values = end.parse(line, "profile")
            distance = number_of(values.pop("distance_ft", ""))
            if distance in wanted:
                wanted.pop(distance).values |= values
            elif any(line.cells):
                rest.append(line.cells)
        end.values[PROFILE_ATTRIBUTE] = profile_text(rest)

    def _navaid(self, line: Line) -> Draft:
        draft = Draft([line], {"line": line.number})
        count, most = len(line.cells), len(fields_of("navaid"))
        known = count if count in (most - 1, most) else _SURE_NAVAID_FIELDS
        draft.values |= draft.parse(line, "navaid", max(3, min(known, count)))
        draft.values |= navaid_of(draft.values.get("uddf_label", f"line {line.number}"))
        self._keep_unread(draft, known)
        return draft

    def _keep_unread(self, draft: Draft, known: int) -> None:
        if any(unread := draft.lines[0].cells[known:]):
            draft.values["uddf_unread"] = "|".join(unread)
            self._account.assume(
                "Navaid and obstruction fields of unconfirmed meaning are kept as uddf_unread."
            )

    def _obstructions(self, lines: Block) -> list[Draft]:
        opening = lines[0].cells
        is_own = opening == list(OWN_BLOCK.values())
        if 0 < len(opening) < _SURE_OBSTRUCTION_FIELDS:
            self._pass_over(1, "obstruction block heading")
            lines = lines[1:]
        drafts = []
        for line in lines:
            draft = Draft([line], {"kind": Kind.OBSTACLE.value, "line": line.number})
            if is_own:
                _read_own_obstruction(draft)
            elif not self._read_other_obstruction(draft):
                self._pass_over(1, "obstruction listed again for another surface")
                continue
            drafts += self._counted([draft], 1, "obstruction")
        return drafts

    def _read_other_obstruction(self, draft: Draft) -> bool:
        """False if the object has been met before."""
        [line] = draft.lines
        cells = line.cells
        coded = len(cells) > 4 and _ACCURACY_CODE.fullmatch(cells[3])
        known = _SURE_OBSTRUCTION_FIELDS + (2 if coded else 0)
        draft.values |= draft.parse(line, "obstruction", known)
        draft.values["ident"] = " ".join(" ".join(cells[:3]).split()) or f"line {line.number}"
        self._keep_unread(draft, known)
        if "elevation_um" in draft.values:
            message = (
                "the obstruction layout is unconfirmed: the field after the accuracy code was "
                "read as the top's elevation in feet; compare a few with the survey"
            )
            finding = Finding("unconfirmed-layout", Severity.WARNING, message)
            if finding not in self._account.findings:
                self._account.findings.append(finding)
        key = draft.values["ident"], draft.values.get("elevation_um")
        is_new = key not in self._listed
        self._listed.add(key)
        return is_new

    def _datum_key(self) -> str:
        return re.sub("[- ]", "", self._datum.upper())

    def _finish(self, draft: Draft) -> None:
        values, line = draft.values, Line(draft.values["line"], "")
        values |= {"aerodrome": self._aerodrome, "crs": datums().get(self._datum_key(), "")}
        own_datum = values.pop("vertical_datum", self._vertical_datum)
        if "elevation_um" in values:
            values["vertical_datum"] = own_datum
        if self._datum and not values["crs"]:
            message = (
                f"the file's datum {self._datum!r} is not known; ask the sender for positions on "
                f"one of: {', '.join(datums())}"
            )
            draft.note(line, "datum-unknown", message, "datum", self._datum)
        for name in ("latitude", "longitude"):
            errors = bool(errors_among(draft.findings))
            if f"{name}_uas" not in values and not errors:
                draft.note(line, "coordinate", f"the {name} is blank; ask the sender for it", name)


def _read_own_obstruction(draft: Draft) -> None:
    values: Values = draft.parse(draft.lines[0], "obstruction")
    code = values.pop("uddf_accuracy_code", "")
    draft.values |= values | {
        "vertical_datum": values.get("vertical_datum", ""),
        "accuracy_um": tolerances_um("horizontal").get(code[:1]),
        "vertical_accuracy_um": tolerances_um("vertical").get(code[1:]),
    }
