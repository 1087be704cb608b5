"""What each construction is given, for the command line, the pages and the API alike."""

from dataclasses import dataclass
from typing import Any, ClassVar

from aisdata.model.errors import InputError
from aisdata.model.option import option
from aisdata.model.vocabulary import Kind

_BEARING = "such as 087.5T (true) or 085M (by the station's declination)."


def _point(help: str) -> Any:
    return option(help, "POINT", "")


def _bearing(what: str) -> Any:
    return option(f"{what}, {_BEARING}", "BEARING", "")


def _length(what: str) -> Any:
    return option(f"{what}, with its unit: m, km, ft or NM.", "LENGTH", "")


def _bearing_error(unstated: str = "exact") -> Any:
    return option(f'Of a bearing, at 95 %, such as 0.5 or 10"; else {unstated}.', "ANGLE", "")


def _distance_error(unstated: str = "exact") -> Any:
    return option(f"Of a distance, at 95 %, with its unit; else {unstated}.", "LENGTH", "")


@dataclass(frozen=True)
class Target:
    """The point to make, or to give a new version."""

    ident: str = option("The identifier of the result.", "ID", "")
    kind: str = option("Its kind, if not the construction's usual one.", "KIND", "")
    aerodrome: str = option("Its aerodrome's location indicator.", "ID", "")
    region: str = option("Its ICAO region.", "ID", "")
    name: str = option("Its name.", "TEXT", "")
    use: str = option("What refines its kind, such as approach or area-2.", "USE", "")


@dataclass(frozen=True)
class Construction:
    """A field whose metavar is POINT names a parent, and the field's name is the parent's role."""

    NAME: ClassVar[str]
    EXAMPLE: ClassVar[str]
    USUAL_KIND: ClassVar[Kind] = Kind.WAYPOINT


@dataclass(frozen=True)
class BearingDistance(Construction):
    """A point at a bearing and distance from another."""

    NAME = "bearing-distance"
    EXAMPLE = "--ident ALPHA --station vor:EXA --bearing 085M --distance 12NM"
    station: str = _point("The point to start from.")
    bearing: str = _bearing("From the station")
    distance: str = _length("From the station")
    bearing_error: str = _bearing_error()
    distance_error: str = _distance_error()


@dataclass(frozen=True)
class Radials(Construction):
    """The crossing of two radials."""

    NAME = "radials"
    EXAMPLE = (
        "--ident BRAVO --station EXA --bearing 045M --second-station EXB --second-bearing 320M"
    )
    station: str = _point("The first station.")
    bearing: str = _bearing("Its radial")
    second_station: str = _point("The second station.")
    second_bearing: str = _bearing("Its radial")
    bearing_error: str = _bearing_error()


@dataclass(frozen=True)
class Geodesics(Construction):
    """The crossing of two geodesics, each through two points."""

    NAME = "geodesics"
    EXAMPLE = "--ident CROSS --start ALPHA --end BRAVO --second-start EXA --second-end EXB"
    start: str = _point("The start of the first line.")
    end: str = _point("Its end.")
    second_start: str = _point("The start of the second line.")
    second_end: str = _point("Its end.")


@dataclass(frozen=True)
class RadialArc(Construction):
    """The crossing of a radial with a DME arc."""

    NAME = "radial-arc"
    EXAMPLE = "--ident DELTA --station vor:EXA --bearing 085M --dme dme:EXB --distance 15NM"
    station: str = _point("The station of the radial.")
    bearing: str = _bearing("The radial")
    dme: str = _point("The centre of the arc.")
    distance: str = _length("The arc's radius over the ground")
    choose: str = option("Of two crossings, which: seen from the station.", "near|far", "")
    bearing_error: str = _bearing_error()
    distance_error: str = _distance_error()


@dataclass(frozen=True)
class Arcs(Construction):
    """The crossing of two DME arcs."""

    NAME = "arcs"
    EXAMPLE = (
        "--ident ECHO --dme EXA --distance 20NM --second-dme EXB --second-distance 15NM "
        "--choose left"
    )
    dme: str = _point("The centre of the first arc.")
    distance: str = _length("Its radius over the ground")
    second_dme: str = _point("The centre of the second arc.")
    second_distance: str = _length("Its radius over the ground")
    choose: str = option("Which crossing, looking from the first to the second.", "left|right", "")
    distance_error: str = _distance_error()


@dataclass(frozen=True)
class Centreline(Construction):
    """A point on a runway's extended centreline."""

    NAME = "centreline"
    EXAMPLE = "--ident FF09 --kind waypoint --threshold threshold:ZZEX/09 --distance 5NM"
    USUAL_KIND = Kind.EXTENDED_CENTRELINE_POINT
    threshold: str = _point("The threshold or runway end to measure from.")
    distance: str = _length("Before it, on the approach")
    opposite: str = _point("The point that gives the direction; else the runway's other end.")
    distance_error: str = _distance_error()


@dataclass(frozen=True)
class Polar(Construction):
    """A point observed from a station: direction, zenith angle and slope distance."""

    NAME = "polar"
    EXAMPLE = (
        "--ident MAST7 --station S1 --backsight S2 --angle 63.2051 --zenith 88.4170 "
        "--distance 412.318m --instrument-height 1.55m --target-height 0m"
    )
    USUAL_KIND = Kind.OBSTACLE
    station: str = _point("Where the instrument stood.")
    bearing: str = option("The true bearing of the target, such as 087.5T.", "BEARING", "")
    backsight: str = _point("Or the point that --angle was turned from.")
    angle: str = option("Clockwise from the backsight, in degrees or D M S.", "ANGLE", "")
    zenith: str = option("The zenith angle as observed; 90 is level.", "ANGLE", "")
    distance: str = _length("The slope distance")
    instrument_height: str = _length("Above the station")
    target_height: str = _length("Of the reflector above the point")
    bearing_error: str = _bearing_error("unknown")
    zenith_error: str = option("Of the zenith angle, at 95 %; else unknown.", "ANGLE", "")
    distance_error: str = _distance_error("unknown")
    height_error: str = option("Of both heights together, at 95 %; else unknown.", "LENGTH", "")


@dataclass(frozen=True)
class ReferencePoint(Construction):
    """An aerodrome's reference point: the centre of its runways, weighted by their lengths."""

    NAME = "arp"
    EXAMPLE = "--aerodrome ZZEX"
    USUAL_KIND = Kind.ARP
    runways: tuple[str, ...] = option(
        "Only this runway, by either designator. Repeatable.", "ID", (), "--runway"
    )


CONSTRUCTIONS: dict[str, type[Construction]] = {
    each.NAME: each
    for each in (
        *(BearingDistance, Radials, Geodesics, RadialArc, Arcs),
        *(Centreline, Polar, ReferencePoint),
    )
}


def construction_named(name: str) -> type[Construction]:
    if name not in CONSTRUCTIONS:
        raise InputError(f"{name!r} is not a construction; use one of: {', '.join(CONSTRUCTIONS)}")
    return CONSTRUCTIONS[name]
