import io
import zipfile

import pytest
from hypothesis import given, settings
from lxml import etree

from aisdata.model.errors import InputError
from tests.exchange.nested import DEGREE, damaged, read, read_or_refuse
from tests.needs import shared

UUID = "0a45a38f-0f96-4ace-b09e-310ac0415693"
WGS84 = 'srsName="urn:ogc:def:crs:EPSG::4326"'
AUSTRIA = "aixm/austria-obstacles/LO_OBS_DS_AREA1_20221104_2022-10-25_1010984.zip"


def message(*members, version="5.1.1"):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<m:AIXMBasicMessage gml:id="m" '
        f'xmlns:m="http://www.aixm.aero/schema/{version}/message" '
        f'xmlns="http://www.aixm.aero/schema/{version}" xmlns:xlink="http://www.w3.org/1999/xlink" '
        'xmlns:gml="http://www.opengis.net/gml/3.2">\n'
        + "\n".join(members)
        + "</m:AIXMBasicMessage>"
    )


def feature(name, body, gml_id="f", uuid="", begin="2026-01-22", end="", number=(1, 0), **more):
    def period(start, stop):
        return (
            f"<gml:TimePeriod><gml:beginPosition>{start}T00:00:00Z</gml:beginPosition>"
            f"<gml:endPosition>{stop and stop + 'T00:00:00Z'}</gml:endPosition></gml:TimePeriod>"
        )

    return (
        f'<m:hasMember><{name} gml:id="{gml_id}"><gml:identifier>{uuid}</gml:identifier>'
        f"<timeSlice><{name}TimeSlice><gml:validTime>{period(begin, end)}</gml:validTime>"
        f"<interpretation>{more.get('interpretation', 'BASELINE')}</interpretation>"
        f"<sequenceNumber>{number[0]}</sequenceNumber>"
        f"<correctionNumber>{number[1]}</correctionNumber>"
        f"<featureLifetime>{period('2020-01-02', end)}</featureLifetime>"
        f"{body}</{name}TimeSlice></timeSlice></{name}></m:hasMember>"
    )


def location(pos="50 8", inside="", srs=WGS84, tag="location"):
    return f"<{tag}><ElevatedPoint {srs}><gml:pos>{pos}</gml:pos>{inside}</ElevatedPoint></{tag}>"


def vor(*where, **timing):
    return feature("VOR", f"<designator>ABC</designator>{location(*where)}", **timing)


def obstacle(name, **timing):
    part = location(tag="horizontalProjection_location")
    body = f"<name>{name}</name><part><VerticalStructurePart>{part}</VerticalStructurePart></part>"
    return feature("VerticalStructure", body, **timing)


def centreline(role, pos, link='xlink:href="#d"'):
    body = f"<role>{role}</role>{location(pos)}<onRunway {link}/>"
    return feature("RunwayCentrelinePoint", body, role)


RUNWAY = [
    centreline("THR", "50 8"),
    centreline("DISTHR", "50 8.001"),
    centreline("END", "50 8.03"),
    feature(
        "RunwayDirection",
        '<designator>09L</designator><trueBearing>90.5</trueBearing><usedRunway xlink:href="#r"/>',
        "d",
    ),
    feature(
        "Runway",
        '<nominalLength uom="FT">7000</nominalLength>'
        f'<associatedAirportHeliport xlink:href="urn:uuid:{UUID.upper()}"/>',
        "r",
    ),
    feature("AirportHeliport", "<designator>EDXX</designator>", "a", UUID),
]


@pytest.fixture
def reading(tmp_path):
    def read_members(*members, version="5.1.1", **options):
        (tmp_path / "a.xml").write_text(message(*members, version=version), encoding="utf-8")
        return read(tmp_path / "a.xml", **options)

    return read_members


def donlon(name):
    [path] = shared("aixm/donlon-2025").rglob(name)
    return read(path)


def test_every_donlon_file_reads_on_its_own():
    paths = sorted(shared("aixm/donlon-2025").rglob("*.xml"))
    assert len(paths) == 36
    kinds = []
    for path in paths:
        each = read(path)
        assert each.account.records == len(etree.parse(path).findall("{*}hasMember")), path
        assert each.errors() == [], path
        assert not each.points.duplicated(["kind", "ident", "aerodrome"]).any(), path
        kinds += each.points["kind"].tolist() if path.name.startswith("Donlon") else []
    counted = ("holding-position", "stand", "ins-checkpoint", "tlof", "waypoint", "threshold")
    assert [kinds.count(kind) for kind in counted] == [32, 16, 16, 2, 22, 4]


def test_donlon_values_and_references():
    navaids = donlon("Donlon_Navaid.xml")
    path = navaids.point("OXS", "glide-path")  # has no designator; its navaid comes later
    assert (path["aerodrome"], path["uuid"]) == ("EADD", "4c46c5be-b033-4673-ac70-48a5d72793d2")
    assert (path["latitude_uas"], path["longitude_uas"]) == (188_562_398_400, -114_936_400_800)
    lengths = ("elevation_um", "undulation_um", "accuracy_um", "vertical_accuracy_um")
    assert [path[name] for name in lengths] == [20_000_000, 11_500_000, 500_000, 100_000]
    assert (path["vertical_datum"], path["crs"]) == ("EGM96", "EPSG:4326")
    wanted = {"runway": "27R", "glide_path_angle_deg": "2.75", "crossing_height_ft": "51"}
    assert wanted.items() <= path["attributes"].items()
    assert navaids.point("OXS-OM")["kind"] == "marker"
    assert navaids.point("EKO")["use"] == "en-route"
    runway = donlon("*RunwayCentrelinePoint.xml")
    assert runway.point("27R", "threshold")["attributes"]["aixm_role"] == "DISTHR"
    assert set(runway.points["aerodrome"]) == {"EADD"}


def test_the_austrian_set_agrees_with_its_own_counts():
    austria = read(shared(AUSTRIA))
    points = austria.points
    assert (austria.account.point_records, austria.errors()) == (2443, [])
    assert points["ident"].is_unique
    assert set(points["use"][~points["withdrawn"]]) == {"area-1"}
    with zipfile.ZipFile(shared(AUSTRIA)) as archive:
        xml = etree.parse(io.BytesIO(archive.read("LO_OBS_DS_AREA1_20221104.xml")))
    assert len(points) == sum(
        len(set(zip(numbers[::2], numbers[1::2], strict=True)))
        for part in xml.iterfind(".//{*}VerticalStructurePart")
        for numbers in [next(part.iter("{*}pos", "{*}posList")).text.split()]
    )
    stated = [
        round(float(e.text) * {"M": 10**6, "CM": 10**4}[e.get("uom")])
        for e in xml.iter("{*}horizontalAccuracy")
        if e.text and e.get("uom") and float(e.text)
    ]
    assert set(points["accuracy_um"].dropna()) == set(stated)
    assert sum(f.count for f in austria.findings if f.rule == "base-elevation") == 689
    station = austria.point("LO_ODS_000010/1")
    assert (station["elevation_um"], station["attributes"]["base_elevation_m"]) == (None, "623.7")
    assert (station["uuid"], station["attributes"]["group"]) == ("", "LO_ODS_000010")
    mast = austria.point("LO_ODS_000001")
    assert (mast["name"], mast["elevation_um"]) == ("Sonnenberg", 536_310_000)
    assert (mast["vertical_datum"], mast["uuid"][:8]) == ("EVRS", "dd8a0a52")
    assert points["ident"][points["withdrawn"]].str[:13].nunique() == 3


@pytest.mark.parametrize(
    ("name", "taken", "begin"),
    [
        ("Deferring*_1-*", "2.0", "2026-12-24"),
        ("Deferring*_2-*", "1.2", "2025-11-01"),
        ("Deferring*_3-*", "3.0", "2027-03-18"),
        ("Update*_2-*", "2.1", "2026-12-24"),
    ],
)
def test_temporality_samples(name, taken, begin):
    sample = donlon(name)
    attributes = sample.point(sample.points["ident"].item())["attributes"]
    assert (attributes["aixm_time_slice"], attributes["aixm_valid_from"]) == (taken, begin)


def test_the_highest_correction_counts_across_members(reading):
    members = [vor(f"5{n} 8", uuid=UUID, number=(1, n)) for n in (0, 2, 1)]
    corrected = reading(*members)
    assert corrected.point("ABC")["latitude_uas"] == 52 * DEGREE
    assert corrected.account.continuations == 2
    [error] = reading(vor("50 8", uuid=UUID), vor("51 8", uuid=UUID)).errors()
    assert "given twice" in error.message


def test_only_a_life_that_has_ended_is_a_withdrawal(reading):
    assert reading(vor(end="2026-03-19", number=(1, 1))).point("ABC")["withdrawn"]
    crane = obstacle("CRANE", gml_id="c", end="2026-03-19")
    standing = reading(crane, vor())
    assert not standing.point("CRANE")["withdrawn"]
    assert "only until 2026-03-19" in standing.findings[0].message
    assert reading(crane, vor(begin="2026-03-19")).point("CRANE")["withdrawn"]


def test_a_delta_is_reported_and_not_applied(reading):
    delta = reading(vor(interpretation="TEMPDELTA"))
    assert delta.account.passed_over == {"VOR with no baseline": 1}
    assert "TEMPDELTA" in delta.findings[0].message


@pytest.mark.parametrize("version", ["5.1", "5.1.1"])
def test_forward_references_name_the_runway_and_aerodrome(reading, version):
    runway = reading(*RUNWAY, version=version)
    assert runway.points[["kind", "ident", "aerodrome"]].to_numpy().tolist() == [
        ["centreline-point", "09L THR", "EDXX"],
        ["threshold", "09L", "EDXX"],
        ["runway-end", "27R", "EDXX"],
    ]
    assert runway.point("09L")["attributes"]["true_bearing_deg"] == "90.5"
    assert "true_bearing_deg" not in runway.point("27R")["attributes"]
    assert runway.point("27R")["attributes"]["length_ft"] == "7000"


def test_a_local_reference_may_hold_a_uuid(reading):
    members = [
        m.replace('"#d"', f'"#id_{UUID}_d"').replace('"d"', f'"id_{UUID}_d"') for m in RUNWAY
    ]
    assert reading(*members).point("09L")["aerodrome"] == "EDXX"


def test_features_with_no_identifier_on_one_line_stay_apart(reading):
    both = reading(obstacle("A", gml_id="") + obstacle("B", gml_id=""))
    assert both.points["ident"].tolist() == ["A", "B"]


def test_a_title_that_could_be_a_town_names_no_aerodrome(reading):
    link = '<airportHeliport xlink:href="#x" xlink:title="OSLO GARDERMOEN"/>'
    checkpoint = feature("CheckpointINS", location(tag="position") + link, uuid=UUID)
    assert reading(checkpoint).point("0A45A38F")["aerodrome"] == ""


def test_obstacles_of_one_name_are_told_apart(reading):
    uuids = [UUID, "1" + UUID[1:], "2" + UUID[1:], "2" + UUID[1:-1] + "0"]
    idents = reading(*(obstacle("MAST", uuid=uuid) for uuid in uuids)).points["ident"].tolist()
    assert idents == ["MAST 0A45A38F", "MAST 1A45A38F", f"MAST {uuids[2]}", f"MAST {uuids[3]}"]


@pytest.mark.parametrize(
    ("srs", "pos", "crs", "assumed"),
    [
        ("urn:ogc:def:crs:EPSG::4326", "50 8", "EPSG:4326", False),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", "8 50", "EPSG:4326", False),
        ("urn:ogc:def:crs:OGC:1.3:CRS83", "8.0 5e1", "EPSG:4269", False),
        ("http://www.opengis.net/def/crs/EPSG/0/4258", "50 8", "EPSG:4258", False),
        ("urn:ogc:def:crs:EPSG::4979", "50 8 100", "EPSG:4979", False),
        ("EPSG:4326", "50 8", "EPSG:4326", True),
        ("", "50 8", "", True),
    ],
)
def test_axis_order_follows_the_srs_name(reading, srs, pos, crs, assumed):
    placed = reading(vor(pos, "", f'srsName="{srs}"' if srs else ""))
    point = placed.point("ABC")
    assert (point["latitude_uas"], point["longitude_uas"]) == (50 * DEGREE, 8 * DEGREE)
    assert point["crs"] == crs
    assert any("srsName" in said for said in placed.account.assumptions) == assumed


def test_a_northing_first_grid(reading):
    point = reading(vor("5540000 3470000", "", 'srsName="urn:ogc:def:crs:EPSG::31467"')).point(
        "ABC"
    )
    assert (point["easting"], point["northing"]) == (3470000, 5540000)


def test_the_envelope_gives_the_srs_name(reading):
    envelope = '<gml:boundedBy><gml:Envelope srsName="CRS84"/></gml:boundedBy>'
    assert reading(envelope, vor("8 50", "", "")).point("ABC")["latitude_uas"] == 50 * DEGREE


@pytest.mark.parametrize(
    ("member", "said"),
    [
        (vor("952.3 8"), "beyond 180°"),
        (vor("95 8"), "beyond 90°"),
        (vor("50 8 100"), "has 3 numbers"),
        (vor("50 8 51 9"), "has 4 numbers"),
        (vor("500000N 0080000E"), "not a decimal number"),
        (vor("50 8", "<elevation>100</elevation>"), "has no unit"),
        (vor("50 8", '<elevation uom="FL">100</elevation>'), "not a known unit"),
        (vor("50 8", "", 'srsName="local"'), "'local' is not known"),
        (vor().replace("<gml:pos", '<gml:pos srsName="CRS84"'), "different srsNames"),
        (vor(begin="2026-13-01"), "unreadable date"),
    ],
    ids=lambda value: value[:16],
)
def test_a_doubtful_value_is_an_error_on_its_line(reading, member, said):
    [error] = reading(obstacle("MAST", gml_id="o"), member).errors()
    assert said in error.message
    assert (error.line, error.ident, list(error.rows)) == (4, "ABC", [1])


@pytest.mark.parametrize(
    ("stated", "accuracy_um"), [(' uom="CM">50', 500_000), (' uom="M">0.0', None), (">5", None)]
)
def test_accuracy_of_zero_or_without_unit_is_unknown(reading, stated, accuracy_um):
    inside = f"<horizontalAccuracy{stated}</horizontalAccuracy>"
    assert reading(vor("50 8", inside)).point("ABC")["accuracy_um"] == accuracy_um


@pytest.mark.parametrize(
    ("saved_as", "option"), [("utf-8-sig", None), ("utf-16", None), ("cp1252", "cp1252")]
)
def test_a_file_saved_in_another_encoding(tmp_path, saved_as, option):
    path = tmp_path / "a.xml"
    path.write_bytes(message(obstacle("MÂT")).encode(saved_as))
    assert read(path, encoding=option).points["ident"].tolist() == ["MÂT"]
    if option:
        with pytest.raises(InputError, match="--encoding"):
            read(path)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("<kml><Placemark/></kml>", "root kml in no namespace"),
        (message(version="5.2"), "5.2/message, which is not AIXM 4.5, 5.1 or 5.1.1"),
        (message(vor())[:-30], "line 3: the XML is damaged or cut short"),
        (message(obstacle("&nbsp;")), "line 3: the XML is damaged"),
        (message("<a>" * 100 + "</a>" * 100), "deeper than the limit of 100"),
        (message("<a>" * 5000), "deeper than the limit of 100"),
        ('<!DOCTYPE a [<!ENTITY e "x">]><AIXM-Snapshot>&e;</AIXM-Snapshot>', "DOCTYPE"),
    ],
    ids=lambda value: value[-16:],
)
def test_a_file_that_cannot_be_read_is_refused(tmp_path, text, said):
    (tmp_path / "a.xml").write_text(text)
    with pytest.raises(InputError, match=said):
        read(tmp_path / "a.xml")


def test_schema_violations_have_their_lines(tmp_path):
    schemas = shared("aixm/schemas")
    text = shared("aixm/donlon-2025/Donlon_DesignatedPoint.xml").read_text(encoding="utf-8")
    path = tmp_path / "a.xml"
    path.write_text(text, encoding="utf-8")
    assert read(path, schema=schemas).errors() == []
    place = text.rindex('uom="M"')
    path.write_text(text[:place] + 'uom="YD"' + text[place + 7 :], encoding="utf-8")
    for schema in (schemas, schemas / "aixm-5.1.1/message/AIXM_BasicMessage.xsd"):
        [error] = read(path, schema=schema).account.findings
        assert (error.rule, error.line) == ("xml-schema", text.count("\n", 0, place) + 1)
    with pytest.raises(InputError, match="no schema under"):
        read(path, schema=schemas / "w3c")


@pytest.mark.parametrize(
    "name", ["france-sia-2019-12-05-extract.xml", "france-airspaces-hand-edited.xml"]
)
def test_validation_in_batches_finds_what_whole_validation_finds(name):
    path = shared(f"aixm/aixm45/{name}")
    whole = etree.XMLSchema(file=str(shared("aixm/schemas/aixm-4.5/AIXM-Snapshot.xsd")))
    assert not whole.validate(etree.parse(path))
    findings = read(path, schema=shared("aixm/schemas")).findings
    assert {f.line for f in findings if f.rule == "xml-schema"} == {e.line for e in whole.error_log}


HEIGHTS = '<horizontalAccuracy uom="M">1</horizontalAccuracy><elevation uom="FT">99</elevation>'


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(damaged(message(*RUNWAY, vor("50 8", HEIGHTS), obstacle("MAST", gml_id="o")).encode()))
def test_no_damage_ends_in_a_traceback(tmp_path_factory, data):
    read_or_refuse(tmp_path_factory.getbasetemp() / "damaged5.xml", data)
