import csv

import pytest
from hypothesis import given, settings

from tests.exchange.nested import damaged, read, read_or_refuse
from tests.needs import shared

AT_AERODROME = "<AhpUid><codeId>LOWW</codeId></AhpUid>"
RUNWAY = f"<RwyUid>{AT_AERODROME}<txtDesig>11/29</txtDesig></RwyUid>"
DIRECTION = f"<RdnUid>{RUNWAY}<txtDesig>11</txtDesig></RdnUid>"
AIRSPACE = "<AseUid><codeType>TMA</codeType><codeId>LOWW1</codeId></AseUid>"
# The values and their CRCs are those of the AIXM 4.5 Primer's table 6.1.
AT = "<geoLat>480637N</geoLat><geoLong>0163411E</geoLong>"
FLAT = "<codeDatum>WGE</codeDatum><valCrc>A1BA30EE</valCrc>"
HIGH = (
    "<codeDatum>WGE</codeDatum><valElev>782</valElev><valGeoidUndulation>46.7</valGeoidUndulation>"
    "<uomDistVer>FT</uomDistVer><valCrc>5E5DC940</valCrc>"
)
ALL_23 = [
    f"<Ahp>{AT_AERODROME}{AT}{HIGH}</Ahp>",
    f"<Gsd><GsdUid><ApnUid>{AT_AERODROME}</ApnUid><txtDesig>1</txtDesig></GsdUid>{AT}{HIGH}</Gsd>",
    f"<Tla><TlaUid>{AT_AERODROME}<txtDesig>H</txtDesig></TlaUid>{AT}{HIGH}</Tla>",
    f"<Ser>{AT}{HIGH}</Ser>",
    f"<Sns><SnsUid><txtName>MASTER</txtName></SnsUid>{AT}{HIGH}</Sns>",
    f"<Ils><IlsUid>{DIRECTION}</IlsUid><Ilz><codeId>OEW</codeId>{AT}{HIGH}</Ilz></Ils>",
    f"<Ils><IlsUid>{DIRECTION}</IlsUid><Igp>{AT}{HIGH}</Igp></Ils>",
    f"<Mls><MlsUid>{DIRECTION}</MlsUid><Men>{AT}{HIGH}</Men></Mls>",
    f"<Mls><MlsUid>{DIRECTION}</MlsUid><Mah><codeType>B</codeType>{AT}{HIGH}</Mah></Mls>",
    *(
        f"<{tag}><{tag}Uid><codeId>WGM</codeId>{AT}</{tag}Uid>{HIGH}</{tag}>"
        for tag in ("Vor", "Dme", "Ndb", "Tcn", "Mkr", "Obs", "Rcp", "Fcp", "Tcp")
    ),
    f"<Dpn><DpnUid><codeId>ABC</codeId>{AT}</DpnUid>{FLAT}</Dpn>",
    f"<Abd><AbdUid>{AIRSPACE}</AbdUid><Avx>{AT}<geoLatArc>48N</geoLatArc>{FLAT}</Avx></Abd>",
    f"<Acr><AcrUid>{AIRSPACE}</AcrUid><Avx>{AT}{FLAT}</Avx></Acr>",
    f"<Gbr><GbrUid><txtName>A_B</txtName></GbrUid><Gbv>{AT}{FLAT}</Gbv></Gbr>",
    f"<Abd><AbdUid>{AIRSPACE}</AbdUid><Circle><geoLatCen>480637N</geoLatCen>"
    f"<geoLongCen>0163411E</geoLongCen>{FLAT}</Circle></Abd>",
]
VOR = ALL_23[9]


def snapshot(features, root="AIXM-Snapshot"):
    return "\n".join([f'<{root} version="4.5">', *features, f"</{root}>"])


@pytest.fixture
def reading(tmp_path):
    def read_features(*features, root="AIXM-Snapshot"):
        (tmp_path / "a.xml").write_text(snapshot(features, root))
        return read(tmp_path / "a.xml")

    return read_features


@pytest.mark.parametrize(
    "name", ["france-sia-2019-12-05-extract.xml", "france-airspaces-hand-edited.xml"]
)
def test_french_files_give_the_expected_crcs(name):
    with shared("aixm/aixm45/expected-crc.csv").open() as stream:
        expected = [row for row in csv.DictReader(stream) if row["file"] == name]
    good = [row for row in expected if row["match"] == "1"]
    bad = [row for row in expected if row["match"] == "0"]
    french = read(shared(f"aixm/aixm45/{name}"))
    matched = french.points[french.points["origin_crc"] != ""]
    assert matched["line"].tolist() == [int(row["line"]) for row in good]
    assert [(f.rule, f.line, f.value) for f in french.errors()] == [
        ("record-crc", int(row["line"]), row["valCrc"]) for row in bad
    ]
    assert all(row["computed"] in f.message for row, f in zip(bad, french.errors(), strict=True))
    assert french.account.record_crc_match == len(good)
    assert french.account.record_crc_mismatch == len(bad)


def test_french_extract_has_distinct_identities_and_right_values():
    french = read(shared("aixm/aixm45/france-sia-2019-12-05-extract.xml"))
    assert not french.points.duplicated(["kind", "ident", "aerodrome"]).any()
    ndb = french.point("CH")
    assert ndb["latitude_uas"] == ((45 * 60 + 35) * 60 + 31) * 10**6 + 920_000
    assert (ndb["elevation_um"], ndb["attributes"]) == (884 * 304_800, {"frequency_khz": "346"})
    assert french.point("20-OM")["aerodrome"] == "LFSO"
    assert french.point("85006")["crs"] == ""
    assert sum(f.count for f in french.findings if f.rule == "datum-unknown") == 16


def test_all_23_types_are_checked(reading):
    clean = reading(*ALL_23)
    assert (clean.account.record_crc_match, clean.errors()) == (23, [])
    assert clean.points["origin_crc"].value_counts().to_dict() == {
        "latitude_uas,longitude_uas,elevation_um,undulation_um": 18,
        "latitude_uas,longitude_uas": 5,
    }
    moved = reading(*(feature.replace("480637N", "480638N") for feature in ALL_23))
    assert moved.account.record_crc_mismatch == 23
    assert sorted(row for f in moved.errors() for row in f.rows) == list(range(23))
    assert set(moved.points["origin_crc"]) == {""}


def test_the_crc_is_over_the_text_and_not_the_value(reading):
    assert reading(VOR.replace("480637N", "480637.00N")).account.record_crc_mismatch == 1


def test_a_mismatch_far_down_a_file_is_on_its_line(reading):
    [error] = reading("\n" * 70_000, VOR.replace("782", "783").replace("><", ">\n<")).errors()
    assert error.line == 70_003


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [("480630N", "1301500W"), ("4806.5N", "13015W"), ("48.1083333333N", "130.25W")],
)
def test_the_three_coordinate_forms(reading, latitude, longitude):
    dpn = f"<Dpn><DpnUid><codeId>A</codeId><geoLat>{latitude}</geoLat><geoLong>{longitude}"
    point = reading(dpn + "</geoLong></DpnUid><codeDatum>EUS</codeDatum></Dpn>").point("A")
    assert (point["latitude_uas"], point["longitude_uas"]) == (173_190 * 10**6, -468_900 * 10**6)
    assert point["crs"] == "EPSG:4230"


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("<uomDistVer>FT</uomDistVer>", "", "has no unit"),
        (">FT<", ">FL<", "'FL' is not a known unit"),
        ("0163411E", "016.5", "hemisphere"),
        ("0163411E", "0163411N", "has the letter N"),
        ("WGE", "XYZ", "datum code XYZ"),
        ("782", "1,782", "comma"),
        ("<valElev>", "<valElev>1</valElev><valElev>", "given twice"),
    ],
)
def test_a_doubtful_value_is_an_error(reading, old, new, said):
    assert any(said in error.message for error in reading(VOR.replace(old, new)).errors())


def test_obstacles_of_one_name_are_told_apart_by_position(reading):
    mast = f"<Obs><ObsUid>{AT}</ObsUid><txtName>MAST</txtName></Obs>"
    idents = reading(mast, mast.replace("37N", "38N"), mast.replace("MAST", "T1")).points["ident"]
    assert idents.tolist() == ["MAST 480637N0163411E", "MAST 480638N0163411E", "T1"]


def test_an_update_gives_the_new_state_and_reports_withdrawals(reading):
    former = f"<VorUid><codeId>OLD</codeId>{AT}</VorUid>"
    group = f"<Group><Changed>{former}{VOR}</Changed><Withdrawn>{former}</Withdrawn></Group>"
    update = reading(group, root="AIXM-update")
    assert update.points["ident"].tolist() == ["WGM"]
    assert ["withdraws VorUid OLD" in finding.message for finding in update.findings] == [True]


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(damaged(snapshot(ALL_23).encode()))
def test_no_damage_ends_in_a_traceback(tmp_path_factory, data):
    read_or_refuse(tmp_path_factory.getbasetemp() / "damaged4.xml", data)
