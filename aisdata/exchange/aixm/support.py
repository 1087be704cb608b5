"""The features that points refer to in AIXM but that are no points: runways, navaids, aprons."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any
from uuid import UUID, uuid5

from aisdata.exchange.aixm.identity import opposite_direction
from aisdata.exchange.aixm.layout import layouts, mapping
from aisdata.exchange.aixm.markup import Content
from aisdata.model.points import IDENTITY, REFERENCE_KINDS, RUNWAY_KINDS, runway_ident
from aisdata.model.pointset import PointSet
from aisdata.model.vocabulary import Kind, Use

Point = Mapping[str, Any]

# Recipients keep the UUIDs that are derived from this. It must never change.
_NAMESPACE = UUID("0b9d5f0e-6c1a-4f57-9d43-7a52c1e8a3b6")
_NAMED_FOR_DIRECTION = (*RUNWAY_KINDS, Kind.FATO_THRESHOLD)
_RUNWAY_FACTS = (
    *(f"{name}_{unit}" for name in ("length", "width") for unit in ("m", "ft")),
    "surface",
)
_DIRECTION_FACTS = ("true_bearing_deg", "magnetic_bearing_deg")


def derived_uuid(*identity: str) -> str:
    return str(uuid5(_NAMESPACE, "\x1f".join(identity)))


def uuid_of(point: Point) -> str:
    identity = (point[name] for name in IDENTITY)
    return str(point["uuid"] or derived_uuid(*identity))


class Support:
    """Gives each point its links, and afterwards the features that they lead to."""

    def __init__(self, points: PointSet) -> None:
        columns = (*IDENTITY, "uuid", "withdrawn")
        references = points.select(columns, REFERENCE_KINDS)
        ranked = references.sort_values(["withdrawn", "kind", "ident"], ascending=False)
        self._aerodromes = {
            p["aerodrome"] or p["ident"]: uuid_of(p) for p in ranked.to_dict("records")
        }
        self._features: dict[str, tuple[str, Content]] = {}
        self._facts: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        self._equipment: dict[tuple[str, str, str], dict[str, Content]] = defaultdict(dict)

    def links(
        self, type_name: str, point: Point, attributes: Mapping[str, str]
    ) -> dict[str, list[str]]:
        layout = layouts()[type_name]
        meanings = layout.properties.values()
        is_equipment = layout.extends == "NavaidEquipment"
        links = {}
        if point["aerodrome"] and (is_equipment or "link:aerodrome" in meanings):
            links["aerodrome"] = self._aerodrome(point["aerodrome"])
        if point["aerodrome"] and "link:element" in meanings:
            links["element"] = self._apron_element(point["aerodrome"])
        if is_equipment or "link:direction" in meanings:
            links["direction"] = self._direction(point, attributes)
        if is_equipment and not point["withdrawn"]:
            texts = {"name": point["name"], "use": point["use"]}
            content = Content(texts, links=links | {"equipment": [uuid_of(point)]})
            place = point["ident"], point["aerodrome"], point["region"]
            self._equipment[place][point["kind"]] = content
        return links

    def features(self) -> Iterator[tuple[str, str, Content]]:
        """The type, UUID and content of each. A fact on which points differ is left out."""
        for uuid, (type_name, content) in self._features.items():
            facts = self._facts[uuid]
            content.attributes = {name: min(said) for name, said in facts.items() if len(said) == 1}
            yield type_name, uuid, content
        for place, equipment in self._equipment.items():
            yield from _navaids(place, dict(equipment))

    def _feature(self, type_name: str, identity: tuple[str, ...], content: Content) -> list[str]:
        uuid = derived_uuid(type_name, *identity)
        self._features.setdefault(uuid, (type_name, content))
        return [uuid]

    def _aerodrome(self, code: str) -> list[str]:
        if code in self._aerodromes:
            return [self._aerodromes[code]]
        return self._feature("AirportHeliport", (code,), Content({"ident": code})) if code else []

    def _apron_element(self, code: str) -> list[str]:
        """A stand reaches its aerodrome only through an apron, so one stands for them all."""
        apron = self._feature("Apron", (code,), Content(links={"aerodrome": self._aerodrome(code)}))
        return self._feature("ApronElement", (code,), Content(links={"apron": apron}))

    def _direction(self, point: Point, attributes: Mapping[str, str]) -> list[str]:
        names_it = point["kind"] in _NAMED_FOR_DIRECTION
        name = runway_ident(point["ident"] if names_it else attributes.get("runway", ""))
        if not name:
            return []
        code = "FATO" if point["kind"] == Kind.FATO_THRESHOLD else "RWY"
        both = "/".join(sorted(filter(None, (name, opposite_direction(name)))))
        place = point["aerodrome"] or point["region"], code
        at = {"aerodrome": self._aerodrome(point["aerodrome"])}
        runway = self._feature(
            "Runway", (*place, both), Content({"ident": both, "code": code}, links=at)
        )
        direction = self._feature(
            "RunwayDirection", (*place, name), Content({"ident": name}, links={"runway": runway})
        )
        for [uuid], facts in ((runway, _RUNWAY_FACTS), (direction, _DIRECTION_FACTS)):
            for fact in facts if names_it else ():
                if fact in attributes:
                    self._facts[uuid][fact].add(attributes[fact])
        return direction


def _navaids(
    place: tuple[str, str, str], equipment: dict[str, Content]
) -> Iterator[tuple[str, str, Content]]:
    recipes = [*mapping()["navaids"].items(), *(("OTHER", [kind]) for kind in equipment)]
    for code, kinds in recipes:
        if not all(kind in equipment for kind in kinds):
            continue
        parts = [equipment.pop(kind) for kind in kinds]
        first = parts[0]
        purpose = "ENROUTE" if first.texts["use"] == Use.EN_ROUTE else ""
        texts = {"code": code, "ident": place[0], "name": first.texts["name"], "purpose": purpose}
        if place[1] and not purpose:
            texts["purpose"] = "TERMINAL"
        content = Content(texts, links=first.links, objects=[Content(links=p.links) for p in parts])
        yield "Navaid", derived_uuid("Navaid", kinds[0], *place), content
