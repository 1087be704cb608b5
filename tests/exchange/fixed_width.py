"""Reading and writing the fixed-width formats, for their tests."""

from dataclasses import dataclass
from datetime import UTC, datetime

import pandas as pd
from hypothesis import strategies as st

from aisdata.exchange.delivery import Account
from aisdata.exchange.edition import Edition
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.readback import compare_read_back
from aisdata.exchange.source import Source
from aisdata.model.attributes import attributes_of, attributes_text
from aisdata.model.points import point_table
from aisdata.model.pointset import PointSet
from aisdata.model.vocabulary import Kind

EDITION = Edition(
    datetime(2026, 4, 16, tzinfo=UTC), datetime(2026, 3, 5, 9, 30, tzinfo=UTC), "Example AIS", None
)


@dataclass
class Reading:
    account: Account
    points: pd.DataFrame
    findings: list

    @property
    def errors(self):
        return [finding for finding in self.findings if finding.severity == "error"]

    def point(self, kind, ident):
        """One point, with its attributes beside its columns."""
        [row] = self.points.query("kind == @kind and ident == @ident").to_dict("records")
        return row | attributes_of(row["attributes"])


def read_with(read, path):
    """Read a whole file, and hold the reader to its contract."""
    account = Account("test")
    chunks = list(read(Source(path), ReadOptions(), account))
    points = pd.concat([chunk.points for chunk in chunks]) if chunks else point_table({})
    assert account.records == (
        account.point_records + account.continuations + account.passed_over.total()
    )
    assert points.index.tolist() == list(range(account.points))
    for chunk in chunks:
        assert {row for finding in chunk.findings for row in finding.rows} <= {*chunk.points.index}
    findings = account.findings + [finding for chunk in chunks for finding in chunk.findings]
    return Reading(account, points, findings)


def write_with(writer, points, path):
    with path.open("wb") as output:
        return writer.write(PointSet([points]), output, EDITION)


def uas(degrees, minutes, seconds):
    return round((degrees * 3600 + minutes * 60 + seconds) * 1_000_000)


def points_of(*rows):
    """A point table. A row's keys that are no columns are its attributes."""
    columns = set(point_table({}).columns)
    place = {"latitude_uas": uas(47, 30, 0), "longitude_uas": uas(8, 30, 0)}
    return point_table(
        [
            place
            | {name: value for name, value in row.items() if name in columns}
            | {"attributes": attributes_text({n: v for n, v in row.items() if n not in columns})}
            for row in rows
        ]
    )


def export_with(writer, points, path):
    """Write, and hold the writer to its contract as an export does."""
    written = write_with(writer, points, path)
    compare_read_back(PointSet([points]), written, writer.read_back(path))
    return written


@st.composite
def damaged(draw, data):
    """Some bytes with a few changed, cut out, put in or repeated."""
    data = bytearray(data)
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        size = draw(st.sampled_from([0, 1, 1, 1, 2, 9, 134, 5000]))
        new = draw(
            st.sampled_from([b"", b" ", b"0", b"9", b"-", b"\n", b"|", b"@\n", b"#\n", b"\xff"])
            | st.binary(min_size=1, max_size=1)
            | st.sampled_from([b" " * size, b"9" * size, bytes(data[at : at + size]) * 2])
        )
        data[at : at + size] = new
    return bytes(data)


_TEXTS = st.sampled_from(
    [
        "",
        "A",
        "09l",
        "RW9",
        "EDXX",
        "EDXX",
        "ENRT",
        "é",
        "Ω",
        " X Y",
        "A|B",
        "(1)",
        "TOO LONG BY FAR",
    ]
)
_NUMBERS = st.sampled_from(["", "0", "-0", "-3", "3.14159", "359.99", "1e9", "99999999", "x"])
_HEIGHTS_UM = st.none() | st.integers(-(10**10), 10**11)
_KINDS = [*(kind.value for kind in Kind), *["arp", "threshold", "runway-end", "obstacle"] * 4]
ANY_POINTS = st.lists(
    st.fixed_dictionaries(
        {
            "kind": st.sampled_from(_KINDS),
            "ident": _TEXTS.filter(bool),
            "latitude_uas": st.integers(-uas(90, 0, 0), uas(90, 0, 0)),
            "longitude_uas": st.integers(-uas(180, 0, 0), uas(180, 0, 0)),
            "use": st.sampled_from(["", "en-route", "terminal"]),
        }
        | dict.fromkeys(("elevation_um", "ellipsoidal_height_um"), _HEIGHTS_UM)
        | dict.fromkeys(("aerodrome", "region", "name", "vertical_datum", "runway"), _TEXTS)
        | dict.fromkeys(("length_m", "displacement_ft", "frequency_mhz"), _NUMBERS)
        | dict.fromkeys(("true_bearing_deg", "magnetic_variation_deg"), _NUMBERS)
    ),
    min_size=20,
    max_size=20,
)
