"""AIXM 5.1.1 as text. Properties come in the order of the layout, which is the schema's."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from html import escape
from itertools import count
from typing import NamedTuple

from aisdata.exchange.aixm.layout import IDENTIFYING, layouts
from aisdata.exchange.aixm.record_note import NOTE_CHARACTERS
from aisdata.exchange.aixm.values import attribute_text, fitted

MESSAGE_START = """<?xml version="1.0" encoding="UTF-8"?>
<message:AIXMBasicMessage xmlns:message="http://www.aixm.aero/schema/5.1.1/message"
  xmlns:aixm="http://www.aixm.aero/schema/5.1.1" xmlns:gml="http://www.opengis.net/gml/3.2"
  xmlns:xlink="http://www.w3.org/1999/xlink" gml:id="message">
<gml:description>{description}</gml:description>
"""
MESSAGE_END = "</message:AIXMBasicMessage>\n"

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_UNITS = {"frequency": ("mhz", "khz")}
_UNKNOWN = ' indeterminatePosition="unknown"'


class Baseline(NamedTuple):
    begin: str
    sequence: int
    correction: int
    withdrawn: bool


@dataclass(slots=True)
class Content:
    """What a feature or object is to say, by the meanings of the layout."""

    texts: Mapping[str, str] = field(default_factory=dict)
    attributes: Mapping[str, str] = field(default_factory=dict)
    links: Mapping[str, Sequence[str]] = field(default_factory=dict)
    position: tuple[str, str] | None = None
    """The geometry's type, and what it holds."""
    notes: Sequence[tuple[str, str]] = ()
    """Each with its purpose."""
    objects: Sequence["Content"] | None = None
    """By default, one object of each type takes the attributes and the position."""


def text(value: str) -> str:
    return escape(_NOT_XML.sub(" ", value), quote=False)


def element(name: str, value: str, unit: str = "") -> str:
    measured = f' uom="{unit}"' if unit else ""
    return f"<aixm:{name}{measured}>{value}</aixm:{name}>\n"


def member(type_name: str, uuid: str, time: Baseline | str, content: Content) -> str:
    """A feature with one time slice: a baseline, or a snapshot at an instant."""
    ids = (f' gml:id="id.{uuid}.{number}"' for number in count(1))
    return (
        f'<message:hasMember><aixm:{type_name} gml:id="uuid.{uuid}">\n'
        f'<gml:identifier codeSpace="urn:uuid:">{uuid}</gml:identifier>\n'
        f"<aixm:timeSlice><aixm:{type_name}TimeSlice{next(ids)}>\n"
        f"{_timing(time, ids)}{_properties(type_name, content, ids)}"
        f"</aixm:{type_name}TimeSlice></aixm:timeSlice>\n"
        f"</aixm:{type_name}></message:hasMember>\n"
    )


def _timing(time: Baseline | str, ids: Iterator[str]) -> str:
    if isinstance(time, str):
        return (
            f"<gml:validTime><gml:TimeInstant{next(ids)}><gml:timePosition>{time}"
            "</gml:timePosition></gml:TimeInstant></gml:validTime>\n"
            + element("interpretation", "SNAPSHOT")
        )
    end = time.begin if time.withdrawn else ""
    born = time.begin if time.sequence == 1 else ""
    return (
        f"<gml:validTime>{_period(time.begin, end, ids)}</gml:validTime>\n"
        + element("interpretation", "BASELINE")
        + element("sequenceNumber", str(time.sequence))
        + element("correctionNumber", str(time.correction))
        + element("featureLifetime", _period(born, end, ids))
    )


def _period(begin: str, end: str, ids: Iterator[str]) -> str:
    return (
        f"<gml:TimePeriod{next(ids)}>"
        f"<gml:beginPosition{'' if begin else _UNKNOWN}>{begin}</gml:beginPosition>"
        f"<gml:endPosition{'' if end else _UNKNOWN}>{end}</gml:endPosition></gml:TimePeriod>"
    )


@cache
def _written(type_name: str) -> list[tuple[str, str, str]]:
    """Each property with its meaning and what follows the colon. Of geometries, the point."""
    names = {meaning: name for name, meaning in layouts()[type_name].properties.items()}
    return [(name, *meaning.partition(":")[::2]) for meaning, name in names.items()]


def _properties(type_name: str, content: Content, ids: Iterator[str]) -> str:
    pieces = []
    for name, meaning, target in _written(type_name):
        if meaning in content.texts:
            value = content.texts[meaning]
            value = fitted(type_name, name, value) if meaning in ("ident", "name") else value
            pieces.append(element(name, text(value)) if value else "")
        elif meaning == "link":
            links = content.links.get(target, ())
            pieces += [f'<aixm:{name} xlink:href="urn:uuid:{uuid}"/>\n' for uuid in links]
        elif meaning == "object":
            pieces += _objects(name, target, content, ids)
        elif meaning == "notes":
            pieces += [piece for note in content.notes for piece in _notes(*note, ids)]
        elif meaning == "position" and content.position:
            geometry, inside = content.position
            start = f'<aixm:{geometry}{next(ids)} srsName="urn:ogc:def:crs:EPSG::4326">'
            pieces.append(element(name, f"{start}\n{inside}</aixm:{geometry}>"))
        elif content.attributes and meaning not in IDENTIFYING:
            pieces.append(_attribute(name, meaning, content.attributes))
    return "".join(pieces)


def _objects(name: str, type_name: str, content: Content, ids: Iterator[str]) -> Iterator[str]:
    inherited = [Content(attributes=content.attributes, position=content.position)]
    for inner in inherited if content.objects is None else content.objects:
        if inside := _properties(type_name, inner, ids):
            yield element(name, f"<aixm:{type_name}{next(ids)}>\n{inside}</aixm:{type_name}>")


def _attribute(name: str, meaning: str, attributes: Mapping[str, str]) -> str:
    stem, measured, _ = meaning.partition("_{unit}")
    for unit in _UNITS.get(stem, ("m", "ft")) if measured else ("",):
        key = f"{stem}_{unit}" if measured else stem
        if key in attributes and (value := attribute_text(key, attributes[key])):
            return element(name, text(value), unit.upper())
    return ""


def _notes(purpose: str, whole: str, ids: Iterator[str]) -> Iterator[str]:
    for start in range(0, len(whole), NOTE_CHARACTERS):
        yield (
            f"<aixm:annotation><aixm:Note{next(ids)}><aixm:purpose>{purpose}</aixm:purpose>"
            f"<aixm:translatedNote><aixm:LinguisticNote{next(ids)}>\n"
            f"<aixm:note>{text(whole[start : start + NOTE_CHARACTERS])}</aixm:note>\n"
            "</aixm:LinguisticNote></aixm:translatedNote></aixm:Note></aixm:annotation>\n"
        )
