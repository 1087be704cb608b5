"""What the tests of AIXM, GeoJSON and the AIP page share."""

import contextlib
import re
import subprocess
from datetime import UTC, datetime
from typing import NamedTuple
from uuid import UUID

import pandas as pd
from hypothesis import strategies as st

from aisdata.exchange.delivery import Account
from aisdata.exchange.edition import Edition
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.readers import read_delivery
from aisdata.model.attributes import attributes_of, attributes_text
from aisdata.model.catalogue import Catalogue
from aisdata.model.errors import InputError
from aisdata.model.points import point_table
from aisdata.model.pointset import PointSet
from aisdata.model.record import record_crcs
from aisdata.quality.catalogues import catalogue_text
from tests.needs import program

DEGREE = 3_600_000_000
LIMITATION = "Accuracy <unknown> & not for precision approaches"


class Reading(NamedTuple):
    points: pd.DataFrame
    findings: list
    account: Account

    def point(self, ident, kind=None):
        found = self.points[self.points["ident"] == ident]
        [point] = (found[found["kind"] == kind] if kind else found).to_dict("records")
        return point | {"attributes": attributes_of(point["attributes"])}

    def errors(self):
        return [finding for finding in self.findings if finding.severity == "error"]


def read(path, **options):
    """Also holds every reading to the rule that each record is accounted for."""
    account, chunks = read_delivery(path, ReadOptions(**options))
    chunks = list(chunks)
    others = account.continuations + account.passed_over.total()
    assert account.records == account.point_records + others
    points = pd.concat([chunk.points for chunk in chunks] or [point_table({})])
    assert len(points) == account.points
    return Reading(points, account.findings + [f for c in chunks for f in c.findings], account)


def read_or_refuse(path, data):
    """Damaged data gives an `InputError`, or rows that each have a position or an error."""
    path.write_bytes(data)
    with contextlib.suppress(InputError):
        reading = read(path)
        points = reading.points.reindex(columns=["latitude_uas", "longitude_uas", "easting"])
        unplaced = points.iloc[:, :2].isna().any(axis=1) & points["easting"].isna()
        assert set(points.index[unplaced]) <= {row for f in reading.errors() for row in f.rows}
        return reading
    return None


def point(kind, ident, aerodrome="", attributes=None, **values):
    return {
        "kind": kind,
        "ident": ident,
        "aerodrome": aerodrome,
        "latitude_uas": 52 * DEGREE + DEGREE // 2,
        "longitude_uas": -31 * DEGREE - DEGREE // 4,
        "attributes": attributes_text(attributes or {}),
        "limitation": "",
    } | values


def published(rows):
    """Rows or a point table as a writer gets them."""
    points = point_table(rows).drop(columns="crs", errors="ignore")
    defaults = {"limitation": "", "sequence": 1, "correction": 0, "integrity": "routine"}
    points = points.assign(**{name: v for name, v in defaults.items() if name not in points})
    return points.assign(
        uuid=pd.Series([str(UUID(int=n + 1)) for n in points.index], points.index, "str"),
        version=points.index + 101,
        effective_at="2027-01-21T00:00:00.000000Z",
        crc32q=record_crcs(points),
    ).astype(dict.fromkeys(("version", "sequence", "correction"), "Int64"))


def export(writer, points, path):
    edition = Edition(
        datetime(2027, 2, 18, tzinfo=UTC),
        datetime(2027, 1, 5, 12, tzinfo=UTC),
        "AIS <Example> & Co",
        Catalogue.from_toml(catalogue_text("icao")),
        tuple(sorted(set(points["limitation"]) - {""})),
    )
    half = len(points) // 2
    with path.open("wb") as stream:
        return writer.write(PointSet([points.iloc[:half], points.iloc[half:]]), stream, edition)


def gdal_positions(path, ident_field):
    """Longitude and latitude by identifier, as GDAL's own tool lists them."""
    command = [program("ogrinfo"), "-ro", "-al", str(path)]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = {}
    for feature in listing.split("OGRFeature(")[1:]:
        ident = re.search(rf"^ +{ident_field} \(\w+\) = (.*)$", feature, re.MULTILINE)
        if ident and (position := re.search(r"POINT \((\S+) (\S+)\)", feature)):
            found[ident[1]] = float(position[1]), float(position[2])
    return found


@st.composite
def damaged(draw, data):
    """The data with a few bytes, words or stretches changed, lost or doubled."""
    words = st.sampled_from(
        [
            *(b"", b"-", b"0", b"1e99", b"9" * 30, b"NaN", b"null", b"[]", b"{}", b"true", b" "),
            *(b"UNL", b"FL", b"\xff", b"&x;", b"\\ud800", b"1,5", b"0001-01-01T00:00:00+14:00"),
        ]
    )
    for _ in range(draw(st.integers(1, 3))):
        patterns = [
            rb"(?<=>)[^<\n]+",
            rb'(?<=")[^"<>]*(?=")',
            rb"[0-9.]+",
            rb"<(\S+)[^>]*>[^<]*</\1>",
        ]
        pattern = draw(st.sampled_from([*patterns, rb"(?s).", rb"\[[^][]*\]|\{[^{}]*\}"]))
        if spans := [match.span() for match in re.finditer(pattern, data)]:
            start, end = draw(st.sampled_from(spans))
            data = data[:start] + draw(words | st.just(data[start:end] * 2)) + data[end:]
    return data
