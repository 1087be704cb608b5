import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from aisdata.exchange.aixm.writer import WRITER
from aisdata.model.errors import DamageError
from aisdata.model.points import RECORD
from aisdata.model.vocabulary import Kind
from tests.exchange.nested import (
    LIMITATION,
    damaged,
    export,
    gdal_positions,
    point,
    published,
    read,
    read_or_refuse,
)
from tests.needs import shared

HOMELESS = {"taxiway-point", "apron-point", "boundary-point", "other"}
MEASURED = {
    "elevation_um": 30_480,  # 0.1 ft, which four decimals of a metre cannot hold
    "undulation_um": 11_234_567,
    "ellipsoidal_height_um": 11_265_047,
    "vertical_datum": "EGM96",
    "accuracy_um": 500_000,
    "confidence_pct": 95,
    "vertical_accuracy_um": 250_000,
    "origination": "surveyed",
}
FACTS = {
    "runway": "09L",
    "length_m": "3200",
    "true_bearing_deg": "84.28",
    "frequency_mhz": "110.3",
    "channel": "40X",
    "height_ft": "120",
    "obstacle_type": "Pylône",
    "lighting": "red",
    "surface": "ASPH",
    "city": "Zürich",
}
AERODROME = [
    point("arp", "EADD", "EADD", {"city": "Donlon"}, name="Donlon Intl"),
    point("threshold", "09L", "EADD", {"length_m": "3200", "displacement_m": "100"}, **MEASURED),
    point("localizer", "OSL", "EADD", {"runway": "09L", "frequency_mhz": "110.3"}),
    point("glide-path", "OSL", "EADD", {"runway": "09L"}, limitation=LIMITATION),
    point("stand", "12", "EADD"),
]


@pytest.fixture(scope="module")
def schema():
    entry = shared("aixm/schemas/aixm-5.1.1/message/AIXM_BasicMessage.xsd")
    return etree.XMLSchema(file=str(entry))


def assert_valid_and_the_same(points, path, schema):
    written = export(WRITER, points, path)
    schema.assertValid(etree.parse(path))
    back = pd.concat(WRITER.read_back(path)).set_axis(written.rows)
    columns = [*RECORD, "uuid"]
    pd.testing.assert_frame_equal(back[columns], points.loc[written.rows, columns], False, False)
    assert set(back["origin_crc"]) == {"*"}
    return written


@pytest.mark.parametrize("aerodrome", ["EADD", ""])
def test_every_kind_is_written_validly_or_reported(tmp_path, schema, aerodrome):
    points = published([point(kind.value, "ABC", aerodrome, FACTS, **MEASURED) for kind in Kind])
    written = assert_valid_and_the_same(points, tmp_path / "a.xml", schema)
    left = [row for f in written.findings if f.rule == "left-out" for row in f.rows]
    assert set(points["kind"][left]) == HOMELESS
    assert sorted([*left, *written.rows]) == points.index.tolist()


def test_donlon_goes_out_and_comes_back(tmp_path, schema):
    paths = sorted(shared("aixm/donlon-2025").glob("Donlon_[DEN]*.xml"))
    points = published(pd.concat([read(path).points for path in paths], ignore_index=True))
    assert len(assert_valid_and_the_same(points, tmp_path / "a.xml", schema).rows) == 159


texts = st.text("Aaz09 _-:/<&>]'\"\\|\t\r\n\x00\x1b\x85éßﬁİ中\ufffe\U0001f6e9", max_size=70)
lengths = st.none() | st.integers(-(10**10), 10**10)


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(
    st.lists(
        st.builds(
            point,
            st.sampled_from(sorted({kind.value for kind in Kind} - HOMELESS)),
            texts.filter(bool) | st.just("09"),
            texts | st.just("EADD"),
            st.dictionaries(st.sampled_from(sorted(FACTS)), texts | st.integers(-9, 400).map(str)),
            name=texts,
            latitude_uas=st.integers(-324 * 10**9, 324 * 10**9),
            longitude_uas=st.integers(-648 * 10**9, 648 * 10**9),
            elevation_um=lengths,
            accuracy_um=lengths,
            vertical_datum=texts,
            withdrawn=st.booleans(),
            limitation=texts,
        ),
        min_size=1,
        max_size=4,
    )
)
def test_any_record_is_valid_and_comes_back_the_same(tmp_path_factory, schema, rows):
    assert_valid_and_the_same(published(rows), tmp_path_factory.getbasetemp() / "any.xml", schema)


def test_a_long_remark_and_a_long_identifier_are_not_cut(tmp_path, schema):
    points = published([point("waypoint", "SIXCHR", "", {"remark": "a  b " * 5000})])
    [finding] = assert_valid_and_the_same(points, tmp_path / "a.xml", schema).findings
    assert (finding.rule, finding.field) == ("does-not-fit", "ident")


def test_no_points_make_a_valid_message(tmp_path, schema):
    assert export(WRITER, published(AERODROME).iloc[:0], tmp_path / "a.xml").rows == []
    schema.assertValid(etree.parse(tmp_path / "a.xml"))


def test_what_another_system_finds_in_the_features(tmp_path):
    path = tmp_path / "a.xml"
    export(WRITER, published(AERODROME).assign(sequence=3, correction=1), path)
    tree = etree.parse(path)
    threshold = tree.find(".//{*}RunwayCentrelinePointTimeSlice")
    found = {etree.QName(e).localname: e.text for e in reversed(list(threshold.iter()))}
    assert (found["sequenceNumber"], found["correctionNumber"]) == ("3", "1")
    assert (found["beginPosition"], found["role"]) == ("2027-01-21T00:00:00Z", "DISTHR")
    assert (found["pos"], found["horizontalAccuracy"]) == ("52.5000000000 -31.2500000000", "0.5")
    assert (found["elevation"], found["verticalDatum"]) == ("0.1", "EGM_96")
    assert '"version":102' in found["note"]
    assert tree.findtext(".//{*}GlidepathTimeSlice//{*}note") == LIMITATION
    assert tree.findtext(".//{*}NavaidTimeSlice/{*}type") == "ILS"
    assert tree.findtext(".//{*}RunwayTimeSlice/{*}designator") == "09L/27R"
    identifiers = {f"urn:uuid:{e.text}" for e in tree.iter("{*}identifier")}
    assert set(tree.xpath("//@*[local-name()='href']")) <= identifiers
    assert [f.severity for f in read(path).findings] == ["shortfall"]
    # Without our notes, the features alone still say which point is which.
    etree.strip_elements(tree, "{*}annotation")
    tree.write(path)
    plain = read(path).points[["kind", "ident", "aerodrome"]].to_numpy().tolist()
    assert plain == [[p["kind"], p["ident"], p["aerodrome"]] for p in AERODROME]


def test_equal_points_give_equal_bytes_and_supporting_uuids_last(tmp_path):
    paths = [tmp_path / f"{name}.xml" for name in "abc"]
    points = published(AERODROME)
    for path, some in zip(paths, (points, points, points.iloc[2:3]), strict=True):
        export(WRITER, some, path)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    for name in ("Runway", "RunwayDirection", "Navaid"):
        [uuid] = {etree.parse(p).findtext(f".//{{*}}{name}/{{*}}identifier") for p in paths}
        assert uuid


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (">52.5000000000", ">52.5000010000"),
        ('"FT">0.1<', '"M">0.1<'),
        (">11.2346<", ">11.2347<"),
        (">110.3<", ">110.5<"),
        (">3200<", ">3100<"),
        (">OSL<", ">OSM<"),
        ('"kind":"stand"', '"kind":"tlof"'),
        ('"kind":"stand"', '"kind":7'),
    ],
)
def test_a_changed_value_is_found(tmp_path, old, new):
    path = tmp_path / "a.xml"
    export(WRITER, published(AERODROME), path)
    path.write_text(path.read_text().replace(old, new, 1))
    assert [error.rule for error in read(path).errors()] == ["record-crc"]
    with pytest.raises(DamageError):
        list(WRITER.read_back(path))


def test_gdal_finds_the_points_in_the_right_place(tmp_path):
    rows = [*AERODROME, point("waypoint", "TEMPO"), point("obstacle", "MAST")]
    points = published(rows)
    export(WRITER, points, tmp_path / "a.xml")
    positions = gdal_positions(tmp_path / "a.xml", "identifier")
    assert positions == dict.fromkeys(points["uuid"], (-31.25, 52.5))


@settings(max_examples=50, derandomize=True, deadline=None, database=None)
@given(st.data())
def test_a_damaged_export_is_never_vouched_for(tmp_path_factory, data):
    path, points = tmp_path_factory.getbasetemp() / "ours.xml", published(AERODROME[:3])
    if not path.exists():
        export(WRITER, points, path)
    reading = read_or_refuse(path.with_name("hurt.xml"), data.draw(damaged(path.read_bytes())))
    if reading:
        vouched = reading.points[reading.points["origin_crc"] == "*"]
        assert len(vouched[list(RECORD)].merge(points[list(RECORD)])) == len(vouched)
