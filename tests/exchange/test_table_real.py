"""Tables that States and others have published."""

import csv

import pytest

from aisdata.model.points import degrees
from tests.exchange.tables import read_content, read_file
from tests.needs import shared


def rows_of(name):
    with shared(f"tables/{name}").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter=";" if "finland" in name else ","))


@pytest.mark.parametrize(
    ("name", "latitude", "longitude"),
    [
        ("finland_area1_trimmed.csv", "LAT", "LONG"),
        ("france_symbol_spellings.csv", "lat_deg", "lon_deg"),
        ("germany_obstacles_excerpt.csv", "geoLat", "geoLong"),
        ("ourairports_airports.csv", "latitude_deg", "longitude_deg"),
        ("sweden_obstacles_ofmx_excerpt.csv", "geoLat", "geoLong"),
    ],
)
def test_every_row_is_where_the_table_says(name, latitude, longitude):
    rows, read = rows_of(name), read_file(shared(f"tables/{name}"))
    assert (read.findings, read.account.records) == ([], len(rows))
    for heading, column in ((latitude, "latitude_uas"), (longitude, "longitude_uas")):
        expected = [float(row[heading].rstrip("NE")) for row in rows]
        assert degrees(read.points[column]) == pytest.approx(expected, abs=6e-7, rel=0)


def test_the_greek_list_is_read_from_its_print_alone(tmp_path):
    rows = rows_of("greece_enr54_as_printed.csv")
    printed = "row,label,coordinates_as_printed,elevation_m,height_m\n" + "".join(
        '{row},"{label}","{coordinates_as_printed}",{elevation_m},{height_m}\n'.format(**row)
        for row in rows
    )
    read = read_content(tmp_path, printed)
    reasons = {finding.ident: finding.message for finding in read.errors}
    causes = {
        "hemisphere missing": "no hemisphere letter",
        "six digits": "has 6 digits",
        "latitude digits malformed": "point is lost",
        "longitude digits malformed": "not a coordinate",
    }
    assert reasons.keys() == {row["row"] for row in rows if not row["lat_deg"]}
    for row, point in zip(rows, read.points.itertuples(), strict=True):
        if row["lat_deg"]:
            position = point.latitude_uas / 3.6e9, point.longitude_uas / 3.6e9
            expected = float(row["lat_deg"]), float(row["lon_deg"])
            assert position == pytest.approx(expected, abs=6e-10, rel=0)
        else:
            [cause] = [cause for label, cause in causes.items() if label in row["irregularity"]]
            assert cause in reasons[row["row"]]
    assert read_file(shared("tables/greece_enr54_as_printed.csv")).errors == read.errors


def test_a_workbook_gives_the_points_of_its_csv():
    book, text = (
        read_file(shared(f"tables/germany_obstacles_excerpt.{suffix}"))
        for suffix in ("xlsx", "csv")
    )
    assert (book.account.format, book.findings) == ("xlsx", [])
    columns = ["ident", "name", "latitude_uas", "longitude_uas", "elevation_um", "line"]
    assert book.points[columns].equals(text.points[columns])
    assert book.points["elevation_um"][0] == 496_510_000


def test_accuracy_codes_become_lengths():
    read = read_file(shared("tables/faa_obstacles.csv"))
    assert (read.findings, len(read.points)) == ([], 1104)
    columns = ["ident", "elevation_um", "accuracy_um", "vertical_accuracy_um"]
    assert read.points.loc[0, columns].tolist() == ["10-026279", 49_072_800, 76_200_000, 15_240_000]
    assert read.points["accuracy_um"].isna()[1]


def test_a_unit_column_and_accuracies_of_zero():
    read = read_file(shared("tables/sweden_obstacles_ofmx_excerpt.csv"))
    assert read.points["elevation_um"][0] == 371 * 304_800
    assert read.attributes[0]["height_ft"] == "361"
    assert read.points["accuracy_um"].isna().all()


def test_a_runway_row_gives_two_points():
    read = read_file(shared("tables/helsinki_runways.csv"))
    assert (read.findings, read.account.records, len(read.points)) == ([], 6, 12)
    assert read.points.loc[2:3, ["kind", "ident", "line", "latitude_uas"]].to_numpy().tolist() == [
        ["threshold", "22R", 3, (60 * 3600 + 19 * 60) * 10**6 + 52_110_000],
        ["runway-end", "22R", 3, (60 * 3600 + 19 * 60) * 10**6 + 53_420_000],
    ]


def test_runway_ends_without_a_position_are_named():
    rows = rows_of("ourairports_runways.csv")
    ends = [
        (row[f"{end}_ident"], row[f"{end}_latitude_deg"], row[f"{end}_longitude_deg"])
        for row in rows
        for end in ("le", "he")
    ]
    read = read_file(shared("tables/ourairports_runways.csv"))
    assert read.account.records == len(rows)
    assert read.points["ident"].tolist() == [end[0] for end in ends if any(end[1:])]
    assert len(read.errors) == sum(bool(end[1]) != bool(end[2]) for end in ends)
    left_out = sum(f.count for f in read.findings if f.rule == "left-out")
    assert left_out == sum(bool(end[0]) and not any(end[1:]) for end in ends)


def test_a_navaid_gives_a_point_for_each_part():
    rows, read = (
        rows_of("ourairports_navaids.csv"),
        read_file(shared("tables/ourairports_navaids.csv")),
    )
    assert (read.findings, read.account.point_records) == ([], len(rows))
    assert len(read.points) == len(rows) + sum(
        r["type"] in ("VOR-DME", "NDB-DME", "VORTAC") for r in rows
    )
    assert "NA" in set(read.points["region"])
    line, apart = next((n, row) for n, row in enumerate(rows, 2) if row["dme_latitude_deg"])
    found = degrees(read.points.loc[read.points["line"] == line, "latitude_uas"])[-1]
    assert found == pytest.approx(float(apart["dme_latitude_deg"]), abs=1e-9, rel=0)


def test_parts_of_a_cell_are_read_by_pattern():
    read = read_file(shared("tables/uk_enr41_navaids.csv"))
    assert (read.findings, read.account.point_records) == ([], 52)
    assert read.points.loc[:1, ["kind", "ident", "name"]].to_numpy().tolist() == [
        ["vor", "ADN", "ABERDEEN"],
        ["dme", "ADN", "ABERDEEN"],
    ]
    assert (read.attributes[0]["frequency_mhz"], read.attributes[1]["channel"]) == (
        "114.300",
        "90X",
    )
