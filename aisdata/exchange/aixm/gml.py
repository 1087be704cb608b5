"""GML geometries as lists of positions, and what a `srsName` says about their numbers."""

import re
from functools import lru_cache
from typing import NamedTuple

from aisdata.exchange.aixm.document import Element, line_of, local_name
from aisdata.exchange.delivery import Account
from aisdata.exchange.drafts import Draft
from aisdata.model.errors import InputError

GML = "{http://www.opengis.net/gml/3.2}"
POSITION_TAGS = (f"{GML}pos", f"{GML}posList", f"{GML}coordinates")

_CENTRED = (f"{GML}ArcByCenterPoint", f"{GML}CircleByCenterPoint")
_EPSG = re.compile(
    r"(?:urn:(?:x-)?ogc:def:crs:EPSG:(?:[0-9.]*:)?|https?://www\.opengis\.net/def/crs/EPSG/[0-9.]+/"
    r"|(EPSG::?))([0-9]{4,6})",
    re.IGNORECASE,
)
_OGC = re.compile(r"(?:.*[:/])?CRS:?(84|83|27)", re.IGNORECASE)
_OGC_DATUMS = {"84": "EPSG:4326", "83": "EPSG:4269", "27": "EPSG:4267"}


class Positions(NamedTuple):
    """One `pos` or `posList`, unread."""

    line: int
    text: str
    srs_names: tuple[str, ...]
    """Those stated on it and around it, the nearest first."""
    dimension: str
    radius: tuple[str, str] | None
    """The number and unit, if this is the centre of an arc or a circle."""


class Frame(NamedTuple):
    """What the numbers of a position mean."""

    crs: str
    axes: tuple[str, ...]
    assumption: str = ""


class Vertex(NamedTuple):
    positions: Positions
    numbers: tuple[str, ...]
    frame: Frame | None
    fault: str = ""


_UNSTATED = Frame(
    "",
    ("latitude", "longitude"),
    "Positions with no srsName are read as latitude, then longitude.",
)


def positions_in(geometry: Element) -> list[Positions]:
    found = []
    for element in geometry.iter(*POSITION_TAGS):
        srs_names, dimension, radius = [], "", None
        around = element
        while True:
            if name := around.get("srsName"):
                srs_names.append(name.strip())
            dimension = dimension or around.get("srsDimension", "")
            if around is geometry:
                break
            around = around.getparent()
            if around.tag in _CENTRED and (size := around.find(f"{GML}radius")) is not None:
                unit = size.get("uom", "").replace("[nmi_i]", "nm").replace("[ft_i]", "ft")
                radius = (size.text or "").strip(), unit
        text = element.text or ""
        if local_name(element.tag) == "coordinates" and not element.attrib:
            text = text.replace(",", " ")
        found.append(Positions(line_of(element), text, tuple(srs_names), dimension, radius))
    return found


def vertices(lists: list[Positions], outer_srs_name: str, is_point: bool) -> list[Vertex]:
    """Each distinct position once, so that a ring's closing position gives no second point."""
    found: dict[tuple[object, ...], Vertex] = {}
    for positions in lists:
        numbers = tuple(positions.text.split())
        try:
            frame = _frame(positions.srs_names or (outer_srs_name,))
            size = _checked_size(positions, len(numbers), frame, is_point)
        except InputError as error:
            found[positions,] = Vertex(positions, numbers[:6], None, str(error))
            continue
        for start in range(0, len(numbers), size):
            vertex = Vertex(positions, numbers[start : start + size], frame)
            found.setdefault((vertex.numbers, frame, positions.radius), vertex)
    return list(found.values())


def place(draft: Draft, vertex: Vertex, account: Account) -> None:
    """Give the draft this position, as the file has it."""
    positions, numbers, frame, fault = vertex
    draft.values["line"] = positions.line
    if frame is None:
        draft.error("coordinate", fault, "pos", " ".join(numbers))
        return
    if frame.assumption:
        account.assume(frame.assumption)
    draft.values["crs"] = frame.crs
    if positions.radius:
        draft.attributes["aixm_vertex"] = "centre"
        draft.set_attribute("radius_{unit}", *positions.radius)
    given = dict(zip(frame.axes, numbers, strict=True))
    if "height" in given:
        draft.set_length("ellipsoidal_height_um", "pos", given.pop("height"), "m")
    draft.set_position(given)


def _checked_size(positions: Positions, count: int, frame: Frame, is_point: bool) -> int:
    size = len(frame.axes)
    if positions.dimension not in ("", str(size)):
        raise InputError(
            f"srsDimension is {positions.dimension}, but {frame.crs or 'a position'} has {size} "
            "axes; ask the sender to correct one of them"
        )
    if not count or count % size or (is_point and count != size):
        raise InputError(
            f"the position has {count} numbers, but each needs {size}; ask the sender to correct it"
        )
    return size


@lru_cache(maxsize=256)
def _frame(srs_names: tuple[str, ...]) -> Frame:
    nearest, *outer = map(_named_frame, srs_names)
    if any(frame[:2] != nearest[:2] for frame in outer):
        raise InputError(
            f"the geometry has different srsNames ({', '.join(srs_names)}); "
            "ask the sender which is right"
        )
    return nearest


def _named_frame(name: str) -> Frame:
    if not name:
        return _UNSTATED
    if ogc := _OGC.fullmatch(name):
        return Frame(_OGC_DATUMS[ogc[1]], ("longitude", "latitude"))
    if not (epsg := _EPSG.fullmatch(name)):
        raise InputError(
            f"srsName {name[:80]!r} is not known; ask the sender for urn:ogc:def:crs:EPSG::4326"
        )
    crs = f"EPSG:{epsg[2]}"
    axes = _UNSTATED.axes if crs == "EPSG:4326" else _axes(crs)
    # Older GIS software writes this short form with the longitude first.
    doubt = f"The short srsName {name} is read in EPSG's order: {', then '.join(axes)}."
    return Frame(crs, axes, doubt if epsg[1] else "")


def _axes(crs: str) -> tuple[str, ...]:
    import pyproj

    try:
        system = pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"srsName names {crs}, which does not exist; ask the sender") from None
    meanings = {("east", ""): "easting", ("north", ""): "northing"}
    if system.is_geographic:
        meanings = {("east", "degree"): "longitude", ("north", "degree"): "latitude"}
        meanings["up", "metre"] = "height"
    axes = tuple(
        meanings.get((axis.direction, axis.unit_name if system.is_geographic else ""), "")
        for axis in system.axis_info
    )
    if system.is_compound or not all(axes) or len(set(axes)) < max(2, len(axes)):
        raise InputError(
            f"the axes of {crs} ({system.name}) are not read from AIXM; "
            "ask the sender for urn:ogc:def:crs:EPSG::4326"
        )
    return axes
