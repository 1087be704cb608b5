"""Headings, units, positions given twice, profiles and senders' CRCs."""

from pathlib import Path

import pytest

from aisdata.exchange.table.headings import meaning_of
from aisdata.exchange.table.profile import matching_profile, shipped_profiles
from aisdata.model.crc import crc32q
from aisdata.model.errors import InputError
from tests.exchange.tables import read_content


@pytest.fixture
def read(tmp_path):
    def read(*lines, profile=None, **options):
        if profile:
            (tmp_path / "sender.toml").write_text(profile)
            options["profile"] = str(tmp_path / "sender.toml")
        return read_content(tmp_path, "\n".join(lines), **options)

    return read


def faults(read):
    return [(error.rule, error.line, error.field) for error in read.errors]


@pytest.mark.parametrize(
    ("heading", "meaning"),
    [
        ("Elev. (ft MSL)", ("elevation", "ft")),
        ("ValElev (m)", ("elevation", "m")),
        ("HGT AGL [Feet]", ("height", "ft")),
        ("Coordonnées", ("position", "")),
        ("geoLat", ("latitude", "")),
        ("Longitude (W)", None),
        ("Latitude ED50", None),
        ("X", None),
    ],
)
def test_usual_headings(heading, meaning):
    found = meaning_of(heading)
    assert (found and (found.field, found.unit)) == meaning


def test_each_shipped_profile_is_chosen_by_its_own_headings():
    assert all(matching_profile(profile.match) is profile for profile in shipped_profiles())
    assert matching_profile(["ident", "name", "latitude", "longitude"]) is None


def test_text_that_looks_like_a_number_or_a_null_stays_text(read):
    table = read(
        "ident,region,lat,lon,CRC", *(f"{i},NA,1,2,00123E45" for i in ("2E5", "007", "NAN"))
    )
    assert table.points["ident"].tolist() == ["2E5", "007", "NAN"]
    assert set(table.points["region"]) == {"NA"}
    assert table.attributes == [{"crc": "00123E45"}] * 3


def test_no_column_is_dropped(read):
    table = read("id,ident,lat,lon,Note,note,,version,Type", "1,A,1,2,a,b,c,3,Mast")
    assert table.attributes == [
        {"id": "1", "note": "a", "note_2": "b", "column_7": "c", "version": "3", "type": "Mast"}
    ]
    assert list(table.account.columns.items())[:3] == [
        ("id", "attribute:id"),
        ("ident", "ident"),
        ("lat", "latitude"),
    ]


def test_vocabularies(read):
    table = read(
        "ident,lat,lon,kind,use,origination", "A,1,2,THR,Area 2,SURVEYED", "B,1,2,mast,x,guessed"
    )
    assert table.points[["kind", "use", "origination"]].to_numpy().tolist() == [
        ["threshold", "area-2", "surveyed"],
        ["", "", ""],
    ]
    assert {field for _, _, field in faults(table)} == {"kind", "use", "origination"}
    assert read("ident,lat,lon,Type", "A,1,2,VOR").points["kind"][0] == "vor"


def test_units_come_from_the_cell_or_a_column(read):
    rows = ["1513 ft,30 m,", "1513,100,Feet", "461.1624,30,METER", "1513,,", "1513,,152"]
    table = read("ident,lat,lon,Elevation,Height,Unit", *(f"A,1,2,{row}" for row in rows))
    assert table.points["elevation_um"][:3].tolist() == [461_162_400] * 3
    assert table.attributes[:3] == [{"height_m": "30"}, {"height_ft": "100"}, {"height_m": "30"}]
    assert faults(table) == [("unit", 5, "Elevation"), ("field-form", 6, "Elevation")]


def test_a_height_with_no_unit_needs_the_option(read):
    lines = "ident,lat,lon,elevation", "A,1,2,1513"
    assert "--height-unit" in read(*lines).errors[0].message
    table = read(*lines, height_unit="ft")
    assert (table.points["elevation_um"][0], table.said("read in ft")) == (461_162_400, True)


def test_units_that_contradict_are_refused(read):
    assert faults(read("id,lat,lon,elev_m,unit", "A,1,2,5,ft")) == [("unit", 2, "elev_m")]
    twice = read("id,lat,lon,elev_m,elev_ft", "A,1,2,461.2,1513", "B,1,2,461.2,1531")
    assert faults(twice) == [("given-twice", 3, "elev_ft")]
    with pytest.raises(InputError, match="is in ft, not in m"):
        read("id,lat,lon,Top (ft)", "A,1,2,5", columns=("elevation_m=Top (ft)",))


def test_an_accuracy_of_zero_or_nil_is_unknown(read):
    cells = ["0", "NIL", "", "0.0 m", "±5 cm", "-1"]
    table = read("ident,lat,lon,accuracy_m", *(f"A,1,2,{cell}" for cell in cells))
    assert table.points["accuracy_um"].fillna(-9).tolist() == [-9, -9, -9, -9, 50_000, -9]
    assert faults(table) == [("field-form", 7, "accuracy_m")]


def test_a_comma_before_three_digits(read):
    heading = "ident;lat;lon;elevation_m"
    assert read(heading, "A;47,5;8,5;1,513").points["elevation_um"][0] == 1_513_000
    for row in ("A;47.5;8.5;1,513", "A;47,5;8,5;1.513"):
        assert "--decimal-mark" in read(heading, row).errors[0].message
    settled = read(heading, "A;47.5;8.5;1,513", decimal_mark="point")
    assert settled.points["elevation_um"][0] == 1_513_000_000


def test_a_date_that_could_be_two_is_kept_as_written(read):
    table = read("ident,lat,lon,date", "A,1,2,01/02/2024")
    assert ([f.rule for f in table.findings], table.attributes) == (
        ["field-form"],
        [{"date": "01/02/2024"}],
    )


def test_a_position_given_twice_is_cross_checked(read):
    table = read(
        "ident,position,lat,lon",
        "same,473000.00N 0083015.20E,47.500000000,8.504222222",
        "differs,473000.00N 0083015.20E,47.500000000,8.504232222",
        "confirmed,473000.00N 83015.20E,47.500000000,8.504222222",
        "unconfirmed,473000.00N 83015.20E,47.500000000,83.025555556",
        "once,,47.5,8.5",
        "never,,,",
    )
    assert faults(table) == [
        ("given-twice", 3, "position"),
        ("coordinate", 5, "position"),
        ("required-field", 7, "lat"),
    ]
    assert table.points["longitude_uas"][[0, 2, 4]].tolist() == [30_615_200_000] * 2 + [
        30_600_000_000
    ]
    assert table.points["resolution_uas"][0] == 10_000


def test_coordinate_errors_name_their_column(read):
    table = read("id,Lat,Lon", "A,461460N,0083015E", "B,461459N,0083015.20N", "C,461459N,83015.20E")
    assert faults(table) == [
        ("coordinate", 2, "Lat"),
        ("coordinate", 3, "Lon"),
        ("coordinate", 4, "Lon"),
    ]
    assert table.errors[1].value == "0083015.20N"
    assert read("id,Lat,Lon", "C,461459N,83015.20E", packed=True).errors == []


def test_grid_and_geocentric_coordinates_wait_for_conversion(read):
    table = read("id;Hochwert;Rechtswert;EPSG", "A;5 540 000,25;3470000;31467", "B;x;;")
    assert table.points.loc[0, ["easting", "northing", "crs"]].tolist() == [
        3470000,
        5540000.25,
        "EPSG:31467",
    ]
    assert sorted(faults(table)) == [
        ("field-form", 3, "Hochwert"),
        ("required-field", 3, "Rechtswert"),
    ]
    assert read("id,ECEF X,ECEF Y,ECEF Z", "A,1,2,-3.5").points["geocentric_z"][0] == -3.5


def test_of_a_grid_and_a_latitude_one_is_read_and_one_kept(read):
    lines = "id,lat,lon,easting,northing", "A,47.5,8.5,3470000,5540000"
    table = read(*lines)
    assert table.points["easting"].isna()[0]
    assert table.attributes == [{"easting": "3470000", "northing": "5540000"}]
    assert table.said("were not compared")
    table = read(*lines, columns=("easting=easting", "northing=northing"))
    assert (table.points["easting"][0], table.attributes) == (
        3470000,
        [{"lat": "47.5", "lon": "8.5"}],
    )


def test_x_and_y_are_never_guessed(read):
    lines = "Title", "Pt,X,Y", "A,5540000,3470000"
    with pytest.raises(InputError, match=r"'Pt', 'X', 'Y'.*--column"):
        read(*lines)
    table = read(*lines, columns=("ident=pt", "easting=Y", "northing=X"))
    assert table.points["easting"][0] == 3470000


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": ("ident",)}, "FIELD=HEADING"),
        ({"columns": ("latitdue=lat",)}, "not a field"),
        ({"columns": ("name=Nom",)}, "no column 'Nom'"),
        ({"profile": "[fields"}, "cannot be read"),
        ({"profile": "feilds = 1"}, "unknown key 'feilds'"),
        ({"profile": "[fields]\nname = {heading = 'id', pattern = '('}"}, "cannot be read"),
        ({"profile": "[fields]\nname = 3"}, "must be a table"),
        ({"profile": "[crc]\nheading = 'id'"}, "headings that it covers"),
        ({"encoding": "rot13"}, "not known"),
        ({"height_unit": "yd"}, "not a known unit"),
    ],
)
def test_wrong_options_say_what_to_do(read, options, cause):
    with pytest.raises(InputError, match=cause):
        read("id,lat,lon", "A,1,2", **options)


SENDER = """
headings = ["id", "lat", "lon", "elev", "check"]
[fields]
elevation = { heading = "elev", unit = "ft" }
[crc]
heading = "check"
algorithm = "CRC-32Q"
fields = ["lat", "lon", "elev"]
"""


def test_a_senders_own_crc(read):
    """The CRCs are those that the French AIS published for these values."""
    table = read(
        "TACAN,474659.43N,0062125.62E,932,2EB77E21",
        "LOC,435349.73N,0045416.48E,125,349a88f",
        "changed,474659.43N,0062125.62E,923,2EB77E21",
        "bare,474659.43N,0062125.62E,932,",
        profile=SENDER,
    )
    covered = "latitude_uas,longitude_uas,elevation_um"
    assert table.points["origin_crc"].tolist() == [covered, covered, "", ""]
    assert faults(table) == [("record-crc", 3, "check")]
    assert (table.account.record_crc_match, table.account.record_crc_mismatch) == (2, 1)


def test_a_senders_crc_with_separators(read):
    """CBF43926 is the check value of CRC-32, over `123456789`."""
    crc = "[crc]\nheading='c'\nalgorithm='crc-32'\nfields=['id','name']\nseparator='5'"
    table = read("id,name,lat,lon,c", "1234,6789,1,2,CBF43926", profile=crc)
    assert table.points["origin_crc"][0] == "ident,name"


def test_the_profile_in_the_docs(read):
    page = (Path(__file__).parents[2] / "docs/formats/tables.md").read_text(encoding="utf-8")
    crc = crc32q("422220.1,-2741,100")
    table = read(
        f"M1,422220.1,-2741,100,A,{crc}", profile=page.split("```")[1].removeprefix("toml")
    )
    assert (table.findings, table.account.record_crc_match) == ([], 1)
    values = table.points.loc[0, ["longitude_uas", "elevation_um", "accuracy_um"]].tolist()
    assert values == [-1_661_000_000, 30_480_000, 500_000]
