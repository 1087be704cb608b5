"""AIXM 5 features taken out of their XML, and the time slice that counts."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from aisdata.exchange.aixm.document import Element, line_of, local_name, text_of
from aisdata.exchange.aixm.gml import GML, Positions, positions_in
from aisdata.exchange.aixm.layout import layouts
from aisdata.model.points import UUID_FORM

Value = tuple[str, str]
"""A text and its unit."""

_XLINK = "{http://www.w3.org/1999/xlink}"
_LOCAL_ID = re.compile(r"#(?:uuid[._])?([\w.-]+)")
_WHOLE_STATE = ("BASELINE", "SNAPSHOT")
_TIMING = ("interpretation", "sequenceNumber", "correctionNumber")
_POINTS = ("Point", "ElevatedPoint")


class Link(NamedTuple):
    key: str
    title: str


class Note(NamedTuple):
    subject: str
    purpose: str
    text: str


class Shape(NamedTuple):
    """A geometry, with its heights and accuracies by their names in AIXM."""

    line: int
    is_point: bool
    positions: list[Positions]
    values: dict[str, Value]
    notes: list[Note]


@dataclass(slots=True)
class Node:
    """A time slice, or an object inside one. Values and links go by their meaning."""

    values: dict[str, Value] = field(default_factory=dict)
    links: dict[str, list[Link]] = field(default_factory=dict)
    shapes: list[Shape] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    objects: list["Node"] = field(default_factory=list)
    doubled: str = ""
    """A property that is given twice with different values."""

    def text(self, meaning: str) -> str:
        return self.values[meaning][0] if meaning in self.values else ""

    def nested(self) -> list["Node"]:
        """This and all the objects inside it."""
        return [self, *(node for inner in self.objects for node in inner.nested())]


@dataclass(slots=True)
class Slice:
    node: Node
    gml_id: str
    interpretation: str = ""
    sequence: int = 0
    correction: int = 0
    begin: str = ""
    end: str = ""
    life_end: str = ""
    """These three as UTC instants that sort as text, or empty if open or unknown."""
    cancelled: bool = False
    fault: str = ""

    @property
    def is_whole(self) -> bool:
        return self.interpretation in _WHOLE_STATE


@dataclass(slots=True)
class Feature:
    type: str
    uuid: str
    gml_id: str
    srs_name: str
    line: int
    slices: list[Slice]

    @property
    def key(self) -> str:
        """The same for each member that is this feature."""
        return self.uuid or self.gml_id

    def standing(self) -> list[Slice]:
        """Each sequence's highest correction unless it cancels it, the latest last."""
        if len(self.slices) == 1:
            return [s for s in self.slices if s.is_whole and not s.cancelled]
        whole = sorted((s for s in self.slices if s.is_whole), key=lambda s: s.correction)
        corrected = {s.sequence or s.begin: s for s in whole}
        kept = [s for s in corrected.values() if not s.cancelled]
        return sorted(kept, key=lambda s: (s.begin, s.sequence))


def link_key(reference: str) -> str:
    """The UUID that a reference or identifier holds, or else the `gml:id` that it points to."""
    if (local := _LOCAL_ID.fullmatch(reference.strip())) and not UUID_FORM.fullmatch(
        local[1].lower()
    ):
        return local[0][1:]
    found = UUID_FORM.search(reference.lower())
    return found[0] if found else reference.strip().removeprefix("#")


def envelope_srs_name(bounded_by: Element) -> str:
    return str(bounded_by[0].get("srsName", "")).strip() if len(bounded_by) else ""


def feature_of(element: Element, srs_name: str, number: int) -> Feature:
    gml_id = link_key("#" + element.get(f"{GML}id", "")) or f"feature {number}"
    name = local_name(element.tag)
    feature = Feature(name, "", gml_id, srs_name, line_of(element), [])
    for child in element:
        tag = local_name(child.tag)
        if tag == "timeSlice":
            feature.slices += [_slice(time_slice, name) for time_slice in child]
        elif tag == "identifier" and UUID_FORM.fullmatch(key := link_key(text_of(child))):
            feature.uuid = key
        elif tag == "boundedBy":
            feature.srs_name = envelope_srs_name(child) or srs_name
    return feature


def _slice(element: Element, type_name: str) -> Slice:
    others: dict[str, Element] = {}
    found = Slice(_node(element, type_name, others), element.get(f"{GML}id", ""))
    interpretation, sequence, correction = (text_of(others.get(name)) for name in _TIMING)
    found.interpretation = interpretation.upper()
    valid = others.get("validTime")
    found.cancelled = valid is not None and valid.get("nilReason") == "inapplicable"
    try:
        found.sequence, found.correction = int(sequence or 0), int(correction or 0)
        found.begin, found.end = _period(valid)
        found.life_end = _period(others.get("featureLifetime"))[1]
    except (ValueError, OverflowError) as error:
        found.fault = str(error)[:120]
    return found


def _period(holder: Element | None) -> tuple[str, str]:
    begin = end = ""
    for position in holder[0] if holder is not None and len(holder) else ():
        name = local_name(position.tag)
        if name in ("beginPosition", "timePosition", "begin"):
            begin = _instant(position.text if not len(position) else "".join(position.itertext()))
        elif name in ("endPosition", "end"):
            end = _instant(position.text if not len(position) else "".join(position.itertext()))
    return begin, end


@lru_cache(maxsize=1024)
def _instant(text: str | None) -> str:
    if not (text := (text or "").strip()):
        return ""
    day_ends = text[10:19] == "T24:00:00"
    instant = datetime.fromisoformat(text.replace("T24", "T00") if day_ends else text)
    instant = instant.replace(tzinfo=instant.tzinfo or UTC) + timedelta(days=day_ends)
    return instant.astimezone(UTC).isoformat(timespec="seconds").replace("+00:00", "Z")


def _node(element: Element, type_name: str, others: dict[str, Element] | None = None) -> Node:
    node = Node()
    meanings = layouts()[type_name].properties
    for child in element:
        name = local_name(child.tag)
        meaning = meanings.get(name)
        if meaning is None:
            if others is not None:
                others[name] = child
        elif meaning == "position":
            node.shapes += map(_shape, child)
        elif meaning == "notes":
            node.notes += map(_note, child)
        elif meaning.startswith("object:"):
            node.objects += [_node(inner, meaning[7:]) for inner in child]
        elif meaning.startswith("link:"):
            if reference := child.get(f"{_XLINK}href"):
                link = Link(link_key(reference), child.get(f"{_XLINK}title", "").strip())
                node.links.setdefault(meaning[5:], []).append(link)
        elif text := text_of(child):
            value = text, child.get("uom", "").strip()
            if node.values.setdefault(meaning, value) != value:
                node.doubled = name
    return node


def _shape(geometry: Element) -> Shape:
    is_point = local_name(geometry.tag) in _POINTS
    shape = Shape(line_of(geometry), is_point, positions_in(geometry), {}, [])
    for child in geometry:
        name = local_name(child.tag)
        if name == "annotation":
            shape.notes.extend(map(_note, child))
        elif child.text and not child.tag.startswith(GML) and (text := child.text.strip()):
            value = text, child.get("uom", "").strip()
            if shape.values.setdefault(name, value) != value:
                shape.values["doubled"] = name, ""
    return shape


def _note(element: Element) -> Note:
    """In English where there is a choice."""
    subject = purpose = text = ""
    for child in element:
        name = local_name(child.tag)
        if name == "propertyName":
            subject = text_of(child)
        elif name == "purpose":
            purpose = text_of(child)
        elif name == "translatedNote":
            for note in child.iter("{*}note"):
                if not text or note.get("lang", "").lower() in ("en", "eng"):
                    text = note.text or ""
    return Note(subject, purpose, text)
