"""Known-answer checks of the installed copy, by which an office qualifies it."""

import platform
import re
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path
from typing import Any

import pyproj
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from aisdata import __version__
from aisdata.geodesy.arrays import floats
from aisdata.geodesy.geodesic import inverse
from aisdata.geodesy.geoid import egm96_undulation_m
from aisdata.geodesy.magnetic import magnetic_variation_deg
from aisdata.geodesy.operation import Operation
from aisdata.model.airac import Cycle
from aisdata.model.angle import Axis, packed_text
from aisdata.model.coordinates import parse_angle
from aisdata.model.crc import CRC_32_BZIP2, CRC_32Q, crc32q
from aisdata.model.length import parse_length
from aisdata.model.points import degrees, point_table
from aisdata.model.record import record_crcs
from aisdata.store.chain import rows_hash
from aisdata.store.database import Store
from aisdata.store.integrity import inspect_store
from aisdata.store.keying import KeyedEntry
from aisdata.workflow.checking import check_file, convert_file
from aisdata.workflow.demo.run import run_demo
from aisdata.workflow.keying.reading import point_key, read_entry
from aisdata.workflow.keying.settlement import KeyedPoint
from aisdata.workflow.source_options import SourceOptions

Answer = tuple[str, Any, Any]
"""What is asked and who says so, the known answer, and this copy's."""

_KEYED = {"kind": "threshold", "ident": "09", "latitude": "500148.12N"}
_KEYED |= {"longitude": "0083300.50W", "elevation_m": "304.8"}
_HELMERT = {
    "name": "GIGS",
    "method": "helmert",
    "convention": "position-vector",
    "ellipsoid": "airy-1830",
    "area": [-180, -90, 180, 90],
    "translation_m": [446.448, -125.157, 542.06],
    "rotation_arcsec": [0.15, 0.247, 0.842],
    "scale_ppm": -20.489,
}


@dataclass(frozen=True)
class Check:
    name: str
    ok: bool
    expected: str
    found: str


def run_checks() -> list[Check]:
    checks = []
    with tempfile.TemporaryDirectory(prefix="aisdata-selftest-") as folder:
        families: list[Callable[[Path], Iterator[Answer]]] = [
            *(_checksums, _values, _geodesy, _keying, _whole_job)
        ]
        for family in families:
            try:
                for name, expected, found in family(Path(folder)):
                    checks.append(Check(name, expected == found, str(expected), str(found)))
            except Exception as error:  # A broken copy may fail in any way.
                checks.append(Check(str(family.__doc__), False, "no error", repr(error)))
    return checks


def versions() -> dict[str, str]:
    """Of all that a result depends on."""
    found = {"aisdata": __version__, "Python": platform.python_version()}
    found |= {"system": platform.platform(), "SQLite": sqlite3.sqlite_version}
    found["PROJ"] = pyproj.proj_version_str
    found["EPSG"] = str(pyproj.database.get_database_metadata("EPSG.VERSION"))
    libraries = ["numpy", "pandas", "pyarrow", "pyproj", "sqlalchemy", "psycopg", "crcmod-plus"]
    for name in (*libraries, "fastcrc", "orjson", "lxml", "cryptography", "geomaglib", "pygeomag"):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def _checksums(_: Path) -> Iterator[Answer]:
    """Checksums"""
    yield "CRC-32Q of 123456789 (its check value)", "3010BF7F", crc32q("123456789")
    yield "CRC-32Q of a position (AIXM primer)", "A1BA30EE", crc32q("480637N0163411E")
    for algorithm in (CRC_32Q, CRC_32_BZIP2):
        # Long data takes another path through the processor than a check value does.
        blocks = [bytes(range(251)) * 40] * 2
        plain = replace(algorithm, quick=None).text(blocks)
        yield f"{algorithm.name.upper()} of 20 kB (crcmod)", plain, algorithm.text(blocks)
    record = {"kind": "threshold", "ident": "09", "aerodrome": "ZZEX", "region": "ZZ"}
    record |= {"origination": "surveyed", "vertical_datum": "EGM96"}
    record["attributes"] = '{"length_m":"2500"}'
    numbers = {"latitude_uas": 180108123400, "longitude_uas": -30780500000}
    numbers |= {"elevation_um": 100250000, "accuracy_um": 100000}
    table = point_table({name: [value] for name, value in {**record, **numbers}.items()})
    yield "Record CRC (worked example of the docs)", "0D3719E3", record_crcs(table).iloc[0]
    seal = "b8f216525c2ff563efce8358dc09a38548b30bc384c68a149f9f98c34ff77067"
    yield "Seal of a row (sha256sum)", seal, rows_hash([(1, 'Zürich "\n', None, -5)])
    key = Ed25519PrivateKey.from_private_bytes(
        bytes.fromhex("9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60")
    )
    yield "Ed25519 signature (RFC 8032, test 1)", "e5564300c360ac72", key.sign(b"").hex()[:16]


def _values(_: Path) -> Iterator[Answer]:
    """Values"""
    spellings = ("000°30′36″W", "0003036W", "W 0 30.6", "-0.51")
    read_uas = {parse_angle(text, Axis.LONGITUDE).value_uas for text in spellings}
    yield "Four spellings of 1836″ west, in µas", {-1_836_000_000}, read_uas
    almost_uas = 51 * 3_600_000_000 - 1000
    yield "50°59′59.999″ to 0.01″", "510000.00N", packed_text(almost_uas, Axis.LATITUDE, 2)
    yield "1000 ft in µm", 304_800_000, parse_length("1000 ft")
    yield (
        "AIRAC 2014 (the 14th cycle of 2020)",
        "2020-12-31",
        str(Cycle.parse("2014").effective_date),
    )


def _geodesy(folder: Path) -> Iterator[Answer]:
    """Geodesy"""

    def converted(table: str, decimals: int, **options: Any) -> list[float]:
        (path := folder / "point.csv").write_text(table)
        [points] = convert_file(path, SourceOptions(**options))[0].chunks()
        return [round(float(degrees(points[f"{axis}_uas"])[0]), decimals) for axis in Axis]

    found = converted("ident,easting,northing\nP,221288.77,6661953.041", 7, crs="EPSG:32631")
    yield "UTM 31N to degrees (GIGS 5101)", [60.0, -2.0], found
    grid = "ident,easting,northing\nP,438710.920,114792.250"
    found = converted(grid, 4, crs="EPSG:27700", operation="EPSG:1314")
    yield "British grid to WGS 84, to 10 m (Ordnance Survey, TP05)", [50.9313, -1.4505], found
    latitude_deg, longitude_deg, height_m = floats(25, -90, 0)
    shifted = Operation(_HELMERT).to_wgs84(latitude_deg, longitude_deg, height_m)[:2]
    found = [round(angle_deg.item(), 6) for angle_deg in shifted]
    yield "Helmert transformation (GIGS 5203)", [25.004458, -89.995311], found
    distance_m = inverse(35.602540598169, 0, -19.406200172031697, 78.995799629955596)[2]
    yield "Geodesic in m (GeographicLib's test set)", 10299779.633, round(distance_m.item(), 3)
    undulation_m = egm96_undulation_m(38.628155, -90.220845)
    yield "EGM96 undulation in m (NGA)", -31.6, round(undulation_m.item(), 1)
    variation_deg = magnetic_variation_deg(-33, 109, 2025, 51_000)
    yield "Magnetic variation (WMM2025 test values)", -5.49, round(variation_deg.item(), 2)


def _keying(_: Path) -> Iterator[Answer]:
    """Comparison of keyings"""

    def entry(operator: str, cells: dict[str, str]) -> KeyedEntry:
        return KeyedEntry(operator, cells, read_entry(cells, SourceOptions())[0])

    first = entry("operator1", _KEYED)

    def agrees(cells: dict[str, str], operator: str = "operator2") -> bool:
        both = (first, entry(operator, _KEYED | cells))
        keys = {point_key(each.reading or {}) for each in both}
        return len(keys) == 1 and KeyedPoint(keys.pop(), both, own_allowed=False).settled

    slips = [{"latitude": "500148.12S"}, {"longitude": "0083300.50E"}, {"elevation_m": ""}]
    slips += [
        {name: f"{text[: digit.start()]}{int(digit[0]) ^ 1}{text[digit.end() :]}"}
        for name, text in _KEYED.items()
        for digit in re.finditer("[0-9]", text)
    ]
    yield f"Of {len(slips)} slips in a second keying, those missed", [], [*filter(agrees, slips)]
    respelt = {"latitude": "50°01′48.12″N", "elevation_m": "304.80"}
    yield "A second keying in another spelling agrees", True, agrees(respelt)
    yield "One person's two keyings settle a critical point", False, agrees({}, "operator1")


def _whole_job(folder: Path) -> Iterator[Answer]:
    """The whole job"""
    database = run_demo(folder / "demo", lambda *_: None).database
    export = database.with_name("ZZEX.dat")
    yield "The demo's export meets its checksums", "match", check_file(export).account.file_crc
    export.write_bytes(export.read_bytes().replace(b"N5605", b"N5606", 1))
    yield "The same with one digit changed", "mismatch", check_file(export).account.file_crc
    with closing(sqlite3.connect(database)) as editor, editor:
        editor.execute("DROP TRIGGER versions_no_update")
        editor.execute("UPDATE versions SET latitude_uas = latitude_uas + 1 WHERE id = 2")
    with Store.open(database) as store, store.reading() as connection:
        rows = [(d.table, d.first_id, d.last_id) for d in inspect_store(connection).damage]
    yield "An edit of 1 µas in the store is located", True, ("versions", 2, 2) in rows
