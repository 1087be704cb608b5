"""GeoJSON (RFC 7946): a FeatureCollection of points, whose properties are named as in a table."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO

import orjson
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aisdata.exchange.delivery import Account, Chunk
from aisdata.exchange.drafts import Draft, chunks_of
from aisdata.exchange.edition import Edition, Writer, Written
from aisdata.exchange.json_stream import JsonStream
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.own_file import read_own_file
from aisdata.exchange.properties import Properties
from aisdata.exchange.source import Source
from aisdata.exchange.table.native import decimal_texts
from aisdata.model.attributes import pack_attributes
from aisdata.model.clock import instant_text
from aisdata.model.errors import InputError
from aisdata.model.points import RECORD, WGS84_CRS
from aisdata.model.pointset import PointSet
from aisdata.model.units import UAS_PER_DEGREE, UM_PER_METRE

_CRS_NAME = re.compile(r".*?(?:(CRS:?84)|EPSG[:/](?:[0-9.]*[:/])?([0-9]{4,6}))", re.IGNORECASE)
_TEXTS = [
    *(name for name, dtype in RECORD.items() if dtype == "str" and name != "attributes"),
    *("crc32q", "effective_at", "integrity", "limitation"),
]
_NUMBERS = [*(n for n in RECORD if n.endswith(("_um", "_pct"))), "version"]


def read(source: Source, options: ReadOptions, account: Account) -> Iterator[Chunk]:
    with source.open() as stream:
        members = JsonStream(stream, source.name, options.encoding).members("features")
        yield from chunks_of(_drafts(members, source.name, options, account), account)


def _drafts(
    members: Iterator[tuple[str, Any, int]], name: str, options: ReadOptions, account: Account
) -> Iterator[Draft]:
    properties = Properties(options, account)
    crs, is_grid, others = WGS84_CRS, False, {}
    for member, value, line in members:
        if member == "features":
            yield from _feature(value, line, crs, is_grid, properties, account)
        elif member == "crs" and value is not None:
            crs, is_grid = _crs(value, name)
            if account.records and crs != WGS84_CRS:
                raise InputError(f"{name} states its crs after its features; move it before them")
        else:
            others[member] = value
    if others.get("type") == "Feature":
        yield from _feature(others, 1, crs, is_grid, properties, account)
    elif others.get("type") != "FeatureCollection":
        raise InputError(
            f"{name} is JSON, but no GeoJSON FeatureCollection; ask the sender for one"
        )


def _crs(member: Any, place: str) -> tuple[str, bool]:
    """The `crs` member of the older GeoJSON, and whether it is a grid. X always stands first."""
    stated = member.get("properties") if isinstance(member, dict) else None
    name = str(stated.get("name")) if isinstance(stated, dict) else str(member)
    if (known := _CRS_NAME.fullmatch(name)) and (known[1] or known[2] == "4326"):
        return WGS84_CRS, False
    import pyproj

    try:
        system = pyproj.CRS(f"EPSG:{known[2]}") if known else None
    except pyproj.exceptions.CRSError:
        system = None
    if system and (system.is_projected or system.axis_info[0].unit_name == "degree"):
        return system.to_string(), system.is_projected
    raise InputError(f"{place} has the crs {name[:80]!r}, which is not known; ask for WGS 84")


def _feature(
    feature: Any, line: int, crs: str, is_grid: bool, properties: Properties, account: Account
) -> Iterator[Draft]:
    account.records += 1
    feature = feature if isinstance(feature, dict) else {}
    geometry = feature.get("geometry")
    geometry = geometry if isinstance(geometry, dict) else {}
    shape, numbers = geometry.get("type"), geometry.get("coordinates")
    if shape == "MultiPoint" and isinstance(numbers, list) and len(numbers) == 1:
        shape, [numbers] = "Point", numbers
    if shape in (
        *("MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon"),
        "GeometryCollection",
    ):
        account.passed_over[f"{shape} is no single point"] += 1
        return
    account.point_records += 1
    if (own_crs := geometry.get("crs") or feature.get("crs")) is not None:
        crs, is_grid = _crs(own_crs, f"the feature on line {line}")
    draft = Draft({"line": line, "crs": crs})
    properties.read(draft, feature.get("properties"), feature.get("id"))
    is_position = isinstance(numbers, list) and all(isinstance(n, str) for n in numbers)
    if shape == "Point" and is_position and len(numbers or ()) in (2, 3):
        _place(draft, list(numbers or ()), is_grid)
    else:
        message = (
            "the feature has no Point of two or three numbers; ask the sender for its position"
        )
        draft.error("coordinate", message, "geometry")
    yield draft


def _place(draft: Draft, numbers: list[str], is_grid: bool) -> None:
    draft.values["source_text"] = f"[{', '.join(numbers)}]"
    axes = ("easting", "northing") if is_grid else ("longitude", "latitude")
    draft.set_position(dict(zip(axes, numbers, strict=False)))
    if len(numbers) == 3 and numbers[2].strip("0."):
        draft.attributes["geojson_z"] = numbers[2]
        message = (
            "a third coordinate is kept as the attribute geojson_z, as files differ on whether it "
            "is an elevation or an ellipsoidal height; give the property elevation_m"
        )
        draft.warn("coordinate", message, "geometry")


def write(points: PointSet, stream: BinaryIO, edition: Edition) -> Written:
    about = {
        "office": edition.office,
        "effective_at": instant_text(edition.effective_at),
        "recorded_at": instant_text(edition.recorded_at),
        "limitations": edition.limitations,
    }
    stream.write(b'{"type":"FeatureCollection","edition":%s,"features":[' % orjson.dumps(about))
    rows: list[int] = []
    for chunk in points.chunks():
        stream.write(b",\n" if rows else b"\n")
        stream.write(",\n".join(_feature_texts(chunk).to_pylist()).encode())
        rows += chunk.index.tolist()
    stream.write(b"\n]}\n")
    return Written(rows)


def _feature_texts(points: pd.DataFrame) -> pa.Array:
    def texts(column: Any) -> pa.Array:
        return pa.array(column, pa.large_string()).cast(pa.string())

    def member(name: str, values: pa.Array) -> pa.Array:
        named = pc.binary_join_element_wise(f',"{name}":', values, "")
        return pc.if_else(pc.equal(values, ""), "", named)

    longitudes, latitudes = (
        decimal_texts(points[name], UAS_PER_DEGREE, 10).cast(pa.string())
        for name in ("longitude_uas", "latitude_uas")
    )
    uuids = texts(points["uuid"])
    identified = pc.binary_join_element_wise('"id":"', uuids, '",', "")
    return pc.binary_join_element_wise(
        '{"type":"Feature",',
        pc.if_else(pc.equal(uuids, ""), "", identified),
        *('"geometry":{"type":"Point","coordinates":[', longitudes, ",", latitudes, "]},"),
        '"properties":',
        pc.utf8_slice_codeunits(texts(pack_attributes(points[_TEXTS])), 0, -1),
        *(member(name.replace("_um", "_m"), _number_texts(points[name])) for name in _NUMBERS),
        pc.if_else(pa.array(points["withdrawn"]), ',"withdrawn":true', ""),
        member("attributes", texts(points["attributes"])),
        "}}",
        "",
    )


def _number_texts(column: pd.Series) -> pa.Array:
    if not column.name.endswith("_um"):
        return pa.array(column).cast(pa.string()).fill_null("")
    exact = decimal_texts(column, UM_PER_METRE, 6).cast(pa.string())
    # One decimal stays, so that a GIS takes the whole column for real numbers.
    return pc.replace_substring_regex(exact, r"(\.[0-9]+?)0+$", r"\1")


WRITER = Writer(".geojson", write, partial(read_own_file, read))
