"""What an AIXM 5 feature is as a point: its kind, use, identifier and aerodrome."""

import re
from dataclasses import dataclass, field

from aisdata.exchange.aixm.features import Feature, Node, Slice, Value
from aisdata.exchange.aixm.layout import IDENTIFYING, layouts, mapping
from aisdata.exchange.aixm.record_note import is_ours
from aisdata.exchange.aixm.references import Direction, References
from aisdata.model.points import runway_ident
from aisdata.model.vocabulary import Kind, Use

_DIRECTION = re.compile(r"(0[1-9]|[12][0-9]|3[0-6])([LRC]?)")
_OTHER_SIDE = {"L": "R", "R": "L"}
_ALWAYS_AT_AERODROME = ("Localizer", "Glidepath", "Azimuth", "Elevation", "MarkerBeacon")


@dataclass(slots=True)
class Subject:
    kind: str
    ident: str
    name: str
    use: str
    aerodrome: str
    attributes: dict[str, Value] = field(default_factory=dict)
    may_be_shared: bool = False
    """Whether another feature may rightly have the same identifier."""


def attribute_values(node: Node) -> dict[str, Value]:
    """With those of objects that have no position of their own, such as a served city."""
    values: dict[str, Value] = {}
    for holder in (*(inner for inner in node.objects if not inner.shapes), node):
        values |= {name: v for name, v in holder.values.items() if name not in IDENTIFYING}
    return values


def subject_of(feature: Feature, time_slice: Slice, references: References) -> Subject:
    layout, node = layouts()[feature.type], time_slice.node
    code = node.text("code")
    subject = Subject(
        layout.kinds.get(code, layout.kind),
        node.text("icao") or node.text("ident") or node.text("name"),
        node.text("name"),
        layout.uses.get(code, ""),
        references.aerodrome(node, time_slice.gml_id),
        may_be_shared=layout.shared_names,
    )
    if feature.type == "VerticalStructure":
        subject.use = references.obstacle_use(feature)
        named = (n for n in node.notes if (n.subject, n.purpose) == ("name", "DESCRIPTION"))
        subject.name = next((note.text.strip() for note in named), "")
    elif feature.type == "AirportHeliport":
        subject.aerodrome = subject.ident
    elif feature.type == "Airspace" and subject.ident:
        subject.ident = f"{code.removeprefix('OTHER:')} {subject.ident}".strip()
    elif feature.type == "RunwayCentrelinePoint":
        _on_runway(subject, node, references)
    elif layout.extends == "NavaidEquipment":
        _in_navaid(subject, feature, time_slice, references)
    return subject


def opposite_direction(name: str) -> str:
    """`27R` for `09L`; empty for a name that is no bearing."""
    if not (match := _DIRECTION.fullmatch(name)):
        return ""
    return f"{(int(match[1]) + 17) % 36 + 1:02d}{_OTHER_SIDE.get(match[2], match[2])}"


def _in_navaid(subject: Subject, feature: Feature, time_slice: Slice, refs: References) -> None:
    navaid, marker = refs.navaid_of(feature)
    direction = refs.direction(navaid)
    subject.ident = time_slice.node.text("ident") or navaid.text("ident") or direction.name
    subject.ident = subject.ident or subject.name
    if marker and subject.ident:
        subject.ident += f"-{marker}"
    subject.name = subject.name or navaid.text("name")
    subject.attributes["runway"] = direction.name, ""
    subject.use = layouts()["Navaid"].uses.get(navaid.text("purpose"), "")
    if (
        navaid.text("purpose") == "TERMINAL"
        or navaid.text("code") in mapping()["landing_aids"]
        or feature.type in _ALWAYS_AT_AERODROME
    ):
        subject.aerodrome = refs.aerodrome(navaid, time_slice.gml_id)


def _on_runway(subject: Subject, node: Node, references: References) -> None:
    """A runway end is named for the direction that starts there, as a threshold is."""
    role, direction = node.text("code"), references.direction(node)
    name = direction.name
    if not name and subject.kind == Kind.THRESHOLD and _is_direction(subject.ident):
        name = runway_ident(subject.ident)
    opposite = _opposite(name, direction)
    if guidance := direction.node.text("code"):
        subject.use = Use.PRECISION if "_PRECISION" in guidance else ""
        subject.use = Use.NON_PRECISION if guidance == "NON_PRECISION" else subject.use

    def has(direction_name: str, role: str) -> bool:
        return references.has_role(subject.aerodrome, direction_name, role)

    is_fato = direction.runway.text("code") == "FATO"
    if role == "END" and opposite and not has(opposite, "START"):
        subject.ident, subject.may_be_shared = opposite, False
        subject.attributes = attribute_values(direction.runway)
    elif (
        name and role in ("START", "THR", "DISTHR") and not (role == "THR" and has(name, "DISTHR"))
    ):
        subject.ident, subject.may_be_shared = name, False
        subject.attributes = attribute_values(direction.runway) | attribute_values(direction.node)
        if subject.kind == Kind.THRESHOLD:
            subject.kind = Kind.FATO_THRESHOLD if is_fato else subject.kind
            # With no displacement stated, the length would seem to be that between thresholds.
            if (has(name, "DISTHR") or has(opposite, "DISTHR")) and not is_ours(node):
                subject.attributes.pop("length_{unit}", None)
    else:
        if subject.kind == Kind.RUNWAY_END or (name and subject.kind == Kind.THRESHOLD):
            subject.kind = Kind.CENTRELINE_POINT
        own = subject.ident if subject.ident not in ("", name) else role.removeprefix("OTHER:")
        subject.ident = own if name in own else f"{name} {own}".strip()
        subject.attributes["runway"] = name, ""
    subject.attributes["aixm_role"] = role, ""


def _is_direction(text: str) -> bool:
    return bool(_DIRECTION.fullmatch(runway_ident(text)))


def _opposite(name: str, direction: Direction) -> str:
    both = [runway_ident(half) for half in direction.runway.text("ident").split("/")]
    if len(both) == 2 and name in both:
        return both[1 - both.index(name)]
    return opposite_direction(name)
