"""The note in which our own export carries the record CRC, and what AIXM has no property for.

Reading takes the position, heights and accuracies from their properties, the rest from the note,
and checks the CRC over both.
"""

from collections.abc import Mapping
from typing import Any

import orjson

from aisdata.exchange.aixm.features import Node
from aisdata.exchange.aixm.layout import layouts
from aisdata.exchange.aixm.values import (
    HEIGHT_STEP_UM,
    attribute_text,
    fitted,
    vertical_datum,
    vertical_datum_code,
)
from aisdata.exchange.drafts import Draft
from aisdata.model.attributes import attributes_of
from aisdata.model.points import RECORD

PURPOSE = "OTHER:AISDATA"
NOTE_CHARACTERS = 10_000

_IN_PROPERTIES = ("latitude_uas", "longitude_uas", "withdrawn", "attributes")
_TEXTS = ("kind", "ident", "aerodrome", "region", "use", "name", "origination")
_NOTED = [name for name in RECORD if name not in _IN_PROPERTIES]
_QUALITY = ("crc32q", "version", "integrity")
_COMPARED = ("_m", "_ft", "_mhz", "_khz", "_deg")


def note_text(point: Mapping[str, Any], held: set[str]) -> str:
    """`held` names the columns that a property holds exactly."""
    names = (name for name in (*_QUALITY, *_NOTED) if name not in held)
    stated = {name: point[name] for name in names if point[name] not in (None, "")}
    if point["attributes"]:
        stated["attributes"] = attributes_of(point["attributes"])
    # The two characters that JSON allows and XML does not.
    return orjson.dumps(stated).decode().replace("\ufffe", r"\ufffe").replace("\uffff", r"\uffff")


def designator(point: Mapping[str, Any], type_name: str) -> str:
    """A reference point is written as its aerodrome, whatever it is called itself."""
    is_aerodrome = type_name == "AirportHeliport" and point.get("aerodrome")
    return str(point.get("aerodrome" if is_aerodrome else "ident", ""))


def is_ours(node: Node) -> bool:
    return any(note.purpose == PURPOSE for note in node.notes)


def restore(draft: Draft, node: Node, type_name: str) -> None:
    """Complete a draft from the note. What the feature says as well must agree with it."""
    stated = _stated("".join(note.text for note in node.notes if note.purpose == PURPOSE))
    if stated is None:
        message = "the note that holds the record CRC is damaged; ask the sender for the file again"
        draft.error("record-crc", message, "annotation")
        return
    for name, found, noted in _disagreements(draft, node, type_name, stated):
        message = (
            f"{name} is {found}, but was {noted or 'empty'} when the record was issued; "
            "ask the sender for the file again"
        )
        draft.error("record-crc", message, name, str(found))
    draft.values |= dict.fromkeys(_TEXTS, "") | {n: stated[n] for n in _NOTED if n in stated}
    draft.attributes = stated.get("attributes", {})
    draft.record_crc = stated.get("crc32q", "")


def _stated(text: str) -> dict[str, Any] | None:
    try:
        stated = orjson.loads(text)
    except orjson.JSONDecodeError:
        return None
    if not isinstance(stated, dict) or not isinstance(stated.get("crc32q"), str):
        return None
    for name in (name for name in _NOTED if name in stated):
        value = stated[name]
        is_number = type(value) is int and abs(value) < 2**62
        if not (isinstance(value, str) if RECORD[name] == "str" else is_number):
            return None
    attributes = stated.get("attributes", {})
    if not isinstance(attributes, dict) or not all(type(v) is str for v in attributes.values()):
        return None
    return stated


def _disagreements(
    draft: Draft, node: Node, type_name: str, stated: dict[str, Any]
) -> list[tuple[str, Any, Any]]:
    """Each field with what the feature says, and what the note says."""
    aerodrome = fitted("AirportHeliport", "designator", stated.get("aerodrome", ""))
    own = stated | {"ident": designator(stated, type_name)}
    pairs: list[tuple[str, Any, Any]] = [
        (meaning, node.text(meaning), fitted(type_name, name, own.get(meaning, "")))
        for name, meaning in layouts()[type_name].properties.items()
        if meaning in ("ident", "name")
    ]
    if aerodrome:
        pairs.append(("aerodrome", draft.values["aerodrome"], aerodrome))
    for name, noted in stated.get("attributes", {}).items():
        found = draft.attributes.get(name)
        if found and name == "channel":
            pairs.append((name, found, attribute_text(name, noted)))
        elif found and name.endswith(_COMPARED) and (written := attribute_text(name, noted)):
            pairs.append((name, found, found if float(found) == float(written) else noted))
    if "vertical_datum" in stated:
        noted = vertical_datum(vertical_datum_code(stated["vertical_datum"]))
        pairs.append(("vertical_datum", draft.values.get("vertical_datum"), noted))
    for name in (name for name in _NOTED if name.endswith("_um") and name in stated):
        found_um = draft.values.get(name)
        if found_um is not None and 2 * abs(found_um - stated[name]) > HEIGHT_STEP_UM:
            pairs.append((name, str(found_um), stated[name]))
    return [(name, found, noted) for name, found, noted in pairs if found and found != noted]
