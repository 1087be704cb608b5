"""The points of one AIXM 5 time slice: one for each position of each of its parts."""

import re
from collections.abc import Iterator

from aisdata.exchange.aixm import record_note
from aisdata.exchange.aixm.features import Feature, Node, Note, Shape, Slice
from aisdata.exchange.aixm.gml import Vertex, place, vertices
from aisdata.exchange.aixm.identity import Subject, attribute_values
from aisdata.exchange.aixm.layout import mapping
from aisdata.exchange.aixm.values import vertical_datum
from aisdata.exchange.delivery import Account
from aisdata.exchange.drafts import Draft
from aisdata.model.clock import brief_text
from aisdata.model.vocabulary import Kind

_HEIGHTS = {"elevation": "elevation_um", "geoidUndulation": "undulation_um"}
_ACCURACIES = {"horizontalAccuracy": "accuracy_um", "verticalAccuracy": "vertical_accuracy_um"}
_VALUES = frozenset((*_HEIGHTS, *_ACCURACIES, "verticalDatum", "verticalExtent", "fieldElevation"))
_CAUTIONS = ("WARNING", "DISCLAIMER")
_NO_NUMBER = ("UNL", "GND", "FLOOR", "CEILING")


def drafts_of(feature: Feature, latest: Slice, subject: Subject, account: Account) -> list[Draft]:
    node = latest.node
    is_ours = record_note.is_ours(node)
    parts = [(part, shape) for part in node.nested() for shape in part.shapes]
    found = []
    for (part, shape), name in zip(parts, _part_names(subject.ident, node, parts), strict=True):
        corners = vertices(shape.positions, feature.srs_name, shape.is_point)
        for number, vertex in enumerate(corners, 1):
            draft = _draft(subject, name if len(corners) == 1 else f"{name}/{number}", node, part)
            place(draft, vertex, account)
            _read_shape(draft, shape, vertex)
            notes = [*node.notes, *(part.notes if part is not node else ())]
            _read_notes(draft, shape, notes, is_ours)
            found.append(draft)
        if not corners and shape.is_point:
            found.append(_draft(subject, name, node, part))
            found[-1].values["line"] = shape.line
            found[-1].error("coordinate", "the point has no gml:pos; ask the sender", "pos")
    slice_attributes = _slice_attributes(latest)
    for draft in found:
        draft.attributes |= slice_attributes
        if len(found) == 1:
            draft.values["uuid"] = feature.uuid
        else:
            draft.attributes |= {"group": subject.ident, "aixm_uuid": feature.uuid}
        if is_ours:
            record_note.restore(draft, node, feature.type)
    return found


def _part_names(ident: str, node: Node, parts: list[tuple[Node, Shape]]) -> list[str]:
    """Designators outlast a change of order, so they are preferred to numbers."""
    if len(parts) == 1:
        return [ident]
    names = [part.text("ident") if part is not node else "" for part, _ in parts]
    if not all(names) or len(set(names)) < len(names):
        names = [str(number) for number in range(1, len(parts) + 1)]
    return [name if name.startswith(f"{ident}-") else f"{ident}/{name}" for name in names]


def _draft(subject: Subject, ident: str, node: Node, part: Node) -> Draft:
    draft = Draft(
        {
            "kind": str(subject.kind),
            "ident": ident,
            "aerodrome": subject.aerodrome,
            "name": subject.name,
            "use": str(subject.use),
        }
    )
    attributes = subject.attributes | attribute_values(node)
    if part is not node:
        # A part with no position of its own must not lend its height to another.
        attributes.pop("height_{unit}", None)
        attributes |= attribute_values(part)
    for name, (text, unit) in attributes.items():
        draft.set_attribute(name, text if name == "channel" else text.removeprefix("OTHER:"), unit)
    _refuse_doubled(draft, node.doubled or part.doubled)
    return draft


def _refuse_doubled(draft: Draft, name: str) -> None:
    if name:
        draft.error("field-form", f"{name} is given twice, differently; keep the right one", name)


def _read_shape(draft: Draft, shape: Shape, vertex: Vertex) -> None:
    received = [f"pos={' '.join(vertex.numbers)}"]
    for name, (text, unit) in shape.values.items():
        received.append(f"{name}={text} {unit}".rstrip())
        if name in _HEIGHTS and text in _NO_NUMBER:
            message = f"{name} is {text}, so it counts as unknown; ask the sender for a number"
            draft.warn("field-form", message, name, text)
        elif name in _HEIGHTS:
            draft.set_length(_HEIGHTS[name], name, text, unit)
        elif name in _ACCURACIES:
            draft.set_accuracy(_ACCURACIES[name], name, text, unit)
        elif name == "verticalDatum":
            draft.values["vertical_datum"] = vertical_datum(text)
        elif name == "doubled":
            _refuse_doubled(draft, text)
    draft.values["source_text"] = " ".join(received)


def _read_notes(draft: Draft, shape: Shape, others: list[Note], is_ours: bool) -> None:
    """Notes that bear on a value are findings. The others are the point's remark."""
    cautions, remarks = [], []
    for note, on_shape in _worded(shape, others):
        if is_ours and note.purpose == "WARNING":
            draft.limit(note.text)
        elif draft.values["kind"] == Kind.OBSTACLE and _says_base(note, on_shape):
            _move_to_base(draft, shape, note)
        elif on_shape or note.purpose in _CAUTIONS or note.subject in _VALUES:
            cautions.append(note.text)
            about = f" on {note.subject}" if note.subject else ""
            message = f"the sender notes{about}: “{note.text[:300]}”; see that the values can stand"
            draft.warn("sender-note", message, note.subject)
        elif note.subject != "name":
            remarks.append(f"{note.subject}: {note.text}" if note.subject else note.text)
    draft.attributes |= {"aixm_note": " ".join(cautions), "remark": "; ".join(remarks)}


def _worded(shape: Shape, others: list[Note]) -> Iterator[tuple[Note, bool]]:
    for notes, on_shape in ((shape.notes, True), (others, False)):
        for subject, purpose, text in notes:
            if purpose != record_note.PURPOSE and (words := " ".join(text.split())):
                yield Note(subject, purpose, words), on_shape


def _says_base(note: Note, on_shape: bool) -> bool:
    about_elevation = note.subject == "elevation" or (on_shape and not note.subject)
    return about_elevation and bool(re.search(mapping()["base_elevation_note"], note.text))


def _move_to_base(draft: Draft, shape: Shape, note: Note) -> None:
    if draft.values.pop("elevation_um", None) is not None:
        draft.set_attribute("base_elevation_{unit}", *shape.values["elevation"])
        message = (
            f"the sender notes: “{note.text[:300]}”, so the elevation is kept as that of the base, "
            "and the top is unknown; ask the sender for the top"
        )
        draft.warn("base-elevation", message, "elevation")


def _slice_attributes(time_slice: Slice) -> dict[str, str]:
    numbered = f"{time_slice.sequence}.{time_slice.correction}" if time_slice.sequence else ""
    dates = {
        "aixm_valid_from": time_slice.begin,
        "aixm_valid_until": time_slice.life_end or time_slice.end,
    }
    return {"aixm_time_slice": numbered} | {n: brief_text(d) for n, d in dates.items() if d}
