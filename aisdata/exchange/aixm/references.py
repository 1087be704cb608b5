"""What features say about each other: a point's aerodrome, runway, navaid and obstacle area."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from aisdata.exchange.aixm.features import Feature, Link, Node
from aisdata.exchange.aixm.layout import layouts, mapping
from aisdata.exchange.delivery import Account
from aisdata.model.points import runway_ident
from aisdata.model.vocabulary import Use

_REFERRED_TO = ("AirportHeliport", "RunwayCentrelinePoint")
_TOWARDS_AERODROME = ("direction", "runway", "element", "apron", "line", "taxiway", "aerodrome")
_STRICTEST_FIRST = (Use.AREA_3, Use.AREA_4, Use.AREA_2, Use.AREA_1)
_LONGEST_CHAIN = 4
_LEADING_CODE = re.compile(r"([A-Z]{4})(?: |$)")


class Direction(NamedTuple):
    """A runway direction, as far as the file describes it."""

    key: str
    name: str
    node: Node
    runway: Node


class References:
    """Add every feature of the file before asking anything."""

    def __init__(self, account: Account) -> None:
        self._account = account
        self._features: dict[str, Feature] = {}
        self._keys_by_id: dict[str, str] = {}
        self._in_area: dict[str, set[int]] = defaultdict(set)
        self._titled_aerodromes: set[str] = set()
        self._aerodrome_title = re.compile(mapping()["aerodrome_title"])

    def add(self, feature: Feature) -> None:
        for time_slice in feature.standing()[-1:]:
            links = time_slice.node.links
            if feature.type == "ObstacleArea":
                use = mapping()["obstacle_areas"].get(time_slice.node.text("code"), "")
                self._in_area[use].update(hash(link.key) for link in links.get("obstacle", ()))
                return
            for link in (link for group in links.values() for link in group):
                self._titled_aerodromes.add(self._titled_aerodrome(link))
        if feature.type in _REFERRED_TO or not layouts()[feature.type].kind:
            known = self._features.get(feature.key)
            slices = feature.slices + (known.slices if known else [])
            self._features[feature.key] = replace(feature, slices=slices)
            self._keys_by_id[feature.gml_id] = feature.key

    def obstacle_use(self, feature: Feature) -> str:
        keys = {hash(feature.uuid), hash(feature.gml_id)}
        areas = (use for use in _STRICTEST_FIRST if not keys.isdisjoint(self._in_area[use]))
        return str(next(areas, ""))

    def navaid_of(self, feature: Feature) -> tuple[Node, str]:
        """The navaid that this equipment is part of, and its place in an ILS if it is a marker."""
        found = self._navaids.get(feature.uuid) or self._navaids.get(feature.gml_id)
        return found or (Node(), "")

    def aerodrome(self, node: Node, gml_id: str) -> str:
        """The one aerodrome that the links lead to. `gml_id` may bear out a link's title."""
        found = self._aerodromes(node, gml_id, _LONGEST_CHAIN)
        return found.pop() if len(found) == 1 else ""

    def direction(self, node: Node) -> Direction:
        links = node.links.get("direction", [])
        if len(links) != 1:
            return Direction("", "", Node(), Node())
        [link] = links
        direction = self._node(link.key) or Node()
        name = direction.text("ident")
        if not name and (titled := re.match(mapping()["direction_title"], link.title)):
            name = titled[1]
            self._account.assume("Runways that are not in the file are named from links' titles.")
        runways = [self._node(runway.key) for runway in direction.links.get("runway", [])]
        runway = next(filter(None, runways), Node())
        return Direction(link.key, runway_ident(name), direction, runway)

    def has_role(self, aerodrome: str, direction: str, role: str) -> bool:
        """Whether the file has a centre line point of this role for the direction."""
        return (aerodrome, direction, role) in self._roles

    def _node(self, key: str) -> Node | None:
        feature = self._features.get(self._keys_by_id.get(key, key))
        standing = feature.standing() if feature else []
        return standing[-1].node if standing else None

    def _aerodromes(self, node: Node, gml_id: str, steps: int) -> set[str]:
        for meaning in _TOWARDS_AERODROME if node.links and steps else ():
            found = set()
            for link in node.links.get(meaning, ()):
                target = self._node(link.key)
                if target and meaning == "aerodrome":
                    found.add(target.text("icao") or target.text("ident"))
                elif target and (further := self._aerodromes(target, gml_id, steps - 1)):
                    found |= further
                else:
                    found.add(self._from_title(link, gml_id))
            if found - {""}:
                return found
        return set()

    def _titled_aerodrome(self, link: Link) -> str:
        titled = self._aerodrome_title.match(link.title)
        return "".join(titled.groups("")) if titled else ""

    def _from_title(self, link: Link, gml_id: str) -> str:
        code = self._titled_aerodrome(link)
        # A title that only begins with four letters may as well be OSLO GARDERMOEN.
        if not code and (leading := _LEADING_CODE.match(link.title)):
            borne_out = leading[1] in self._titled_aerodromes or f"_{leading[1]}_" in gml_id
            code = leading[1] if borne_out else ""
        if code:
            self._account.assume(f"Aerodrome {code} is not in the file; links' titles name it.")
        return code

    def _standing(self, type_name: str, ending: bool) -> list[tuple[Node, str]]:
        return [
            (time_slice.node, time_slice.gml_id)
            for feature in self._features.values()
            if feature.type == type_name
            for time_slice in feature.standing()[-1:]
            if ending or not time_slice.life_end
        ]

    @cached_property
    def _navaids(self) -> dict[str, tuple[Node, str]]:
        landing_aids = mapping()["landing_aids"]
        navaids = sorted(
            (node for node, _ in self._standing("Navaid", ending=True)),
            key=lambda node: (node.text("code") in landing_aids, node.text("ident")),
        )
        return {
            link.key: (navaid, mapping()["markers"].get(component.text("code"), ""))
            for navaid in navaids
            for component in navaid.objects
            for link in component.links.get("equipment", ())
        }

    @cached_property
    def _roles(self) -> set[tuple[str, str, str]]:
        return {
            (self.aerodrome(node, gml_id), self.direction(node).name, node.text("code"))
            for node, gml_id in self._standing("RunwayCentrelinePoint", ending=False)
        }
