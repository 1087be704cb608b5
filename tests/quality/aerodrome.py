"""A fictitious aerodrome, laid out with pyproj, and the means to run every rule on it."""

from datetime import date
from functools import cache

import pandas as pd
from pyproj import Geod

from aisdata.model.attributes import attributes_text
from aisdata.model.catalogue import Catalogue
from aisdata.model.points import point_table
from aisdata.model.pointset import PointSet
from aisdata.quality.catalogues import catalogue_text
from aisdata.quality.validation import Context, check_delivery, check_records

GEOD = Geod(ellps="WGS84")
DEGREE = 3_600_000_000


@cache
def catalogue(name="icao"):
    return Catalogue.from_toml(catalogue_text(name))


def context(**changes):
    given = {"thresholds": {}, "boundary": "", "method": "", "on": date(2025, 1, 1), "held": None}
    return Context(**{"catalogue": catalogue()} | given | changes)


def point(kind, ident, latitude=50.0, longitude=8.0, aerodrome="", attributes=None, **more):
    """A row that meets any class. Lengths are given in metres, as `elevation_m`."""
    more = {"accuracy_m": 0.1} | more
    if "elevation_m" in more:
        more.setdefault("vertical_accuracy_m", 0.1)
    row = {"kind": kind, "ident": ident, "aerodrome": aerodrome}
    for name, value in more.items():
        if name.endswith("_m"):
            row[name[:-1] + "um"] = None if value is None else round(value * 1_000_000)
        else:
            row[name] = value
    return row | {
        "latitude_uas": None if latitude is None else round(latitude * DEGREE),
        "longitude_uas": None if longitude is None else round(longitude * DEGREE),
        "attributes": attributes_text({k: str(v) for k, v in (attributes or {}).items()}),
    }


def table(rows):
    return point_table([row | {"line": line} for line, row in enumerate(rows, 2)])


def towards(latitude, longitude, azimuth, distance_m):
    east, north, _ = GEOD.fwd(longitude, latitude, azimuth, distance_m)
    return north, east


def moved(row, azimuth, distance_m):
    here = row["latitude_uas"] / DEGREE, row["longitude_uas"] / DEGREE
    north, east = towards(*here, azimuth, distance_m)
    return row | {"latitude_uas": round(north * DEGREE), "longitude_uas": round(east * DEGREE)}


def aerodrome(latitude=45.3, longitude=-93.2, name="XAAA"):
    """By a short name, the points of a level 3000 m runway 07/25 centred on its reference point."""

    def on_line(kind, ident, along_m, **attributes):
        place = towards(latitude, longitude, 70, along_m)
        return point(kind, ident, *place, name, attributes, elevation_m=300)

    return {
        "arp": on_line("arp", name, 0),
        "07": on_line("threshold", "07", -1500, length_m=3000, displacement_m=0),
        "25": on_line("threshold", "25", 1300, length_m=3000, displacement_m=200),
        "centre": on_line("centreline-point", "C1", 500, runway="07"),
        "localizer": on_line("localizer", "IXA", 1800, runway="07"),
        "ltp": on_line("ltp", "R07", -1500, runway="07"),
        "vor": point("vor", "XAA", *towards(latitude, longitude, 160, 600), name),
    }


class Database:
    """Held points, in a table."""

    def __init__(self, rows):
        self.points = table(rows)

    def at_aerodromes(self, aerodromes):
        return self.points[self.points["aerodrome"].isin(list(aerodromes))]

    def near(self, south_uas, north_uas, west_uas, east_uas, kinds):
        points, longitude = self.points, self.points["longitude_uas"]
        after, before = longitude >= west_uas, longitude <= east_uas
        across = after | before if west_uas > east_uas else after & before
        inside = points["latitude_uas"].between(south_uas, north_uas) & across
        return points[inside & points["kind"].isin(list(kinds))]


def check(rows, **changes):
    points = rows if isinstance(rows, pd.DataFrame) else table(rows)
    findings = check_records(points, context(**changes))
    refused = [row for f in findings if f.severity == "error" for row in f.rows]
    rest = PointSet([points[~points.index.isin(refused)]])
    return findings + check_delivery(rest, context(**changes))


def brief(findings):
    return sorted((f.rule, str(f.severity), f.ident) for f in findings)
