import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aisdata.exchange.dof import read
from aisdata.model.errors import InputError
from tests.exchange.fixed_width import damaged, read_with, uas
from tests.needs import shared

FOOT_UM = 304_800


@pytest.fixture
def lines():
    return shared("dof/11-DC.Dat").read_text().splitlines()[:7]


@pytest.fixture
def reading_of(tmp_path):
    def reading(lines, encoding="ascii"):
        (tmp_path / "in.dat").write_text("\n".join(lines), encoding)
        return read_with(read, tmp_path / "in.dat")

    return reading


@pytest.mark.parametrize(
    ("name", "records"),
    [
        ("11-DC.Dat", 503),
        ("41-OR.medford-extract.Dat", 157),
        ("PuertoRico.Dat", 1250),
        ("faa_dof_10-DE.Dat", 1104),
    ],
)
def test_every_record_of_a_real_file_is_a_point(name, records):
    reading = read_with(read, shared(f"dof/{name}"))
    assert (reading.account.records, len(reading.points), reading.findings) == (
        records,
        records,
        [],
    )
    assert reading.account.facts == {"issued": "2024-02-18"}


def test_values_agree_with_the_table_of_the_same_file():
    points = read_with(read, shared("dof/faa_dof_10-DE.Dat")).points
    table = pd.read_csv(shared("tables/faa_obstacles.csv"))
    assert points["ident"].tolist() == table["oas_number"].tolist()
    assert points["elevation_um"].tolist() == (table["amsl_ft"] * FOOT_UM).tolist()
    assert points["longitude_uas"].tolist() == [
        -uas(*map(float, text[:-1].split())) for text in table["lon_dms"]
    ]
    unknown = table["horizontal_accuracy_code"].fillna(9) == 9
    assert points["accuracy_um"].isna().tolist() == unknown.tolist()
    assert unknown.any()


def test_codes_become_accuracies_and_words(reading_of, lines):
    bridge = reading_of(lines).point("obstacle", "11-020095")
    assert (bridge["accuracy_um"], bridge["vertical_accuracy_um"]) == (20 * FOOT_UM, 10 * FOOT_UM)
    assert (bridge["height_ft"], bridge["vertical_datum"]) == ("129", "MSL")
    assert (bridge["lighting"], bridge["marking"]) == ("red", "none")
    assert (bridge["dof_action_date"], bridge["line"]) == ("2018-04-17", 5)


def test_latin_1_does_not_shift_the_columns():
    mast = read_with(read, shared("dof/PuertoRico.Dat")).point("obstacle", "PR-024930")
    assert (mast["city"], mast["latitude_uas"]) == ("CATAÑO", uas(18, 26, 29.37))


def test_the_change_file_withdraws_and_passes_over():
    reading = read_with(read, shared("dof/CHG.extract.DAT"))
    assert reading.findings == []
    assert reading.account.passed_over == {"the state before a change (OLD)": 10}
    assert (len(reading.points), reading.points["withdrawn"].sum()) == (33, 13)
    assert reading.point("obstacle", "01-000091")["height_ft"] == "318"
    assert reading.point("obstacle", "42-002842")["withdrawn"]


def test_the_layout_used_until_2017_gives_the_same_points(reading_of, lines):
    old = reading_of([line[:74] + line[80:] for line in lines[4:]]).points
    differing = ["line", "source_text"]
    assert old.drop(columns=differing).equals(reading_of(lines).points.drop(columns=differing))


@pytest.mark.parametrize(
    ("old", "new", "rule", "words"),
    [
        ("33.64N", "60.00N", "coordinate", "seconds"),
        ("33.64N", "33.64E", "coordinate", "latitude in columns 36-47"),
        ("00129 R", "00-29 R", "field-form", "'00-29'"),
        ("R 1 B", "R 0 B", "field-form", "1 to 9"),
        ("38 47", "38  47", "record-length", "128 characters"),
        (" C 2018107", "", "record-length", "117 characters"),
    ],
)
def test_a_bad_record_is_kept_with_its_error(reading_of, lines, old, new, rule, words):
    lines[4] = lines[4].replace(old, new)
    [error] = reading_of(lines).findings
    assert (error.rule, error.line, error.ident, error.rows) == (rule, 5, "11-020095", (0,))
    assert words in error.message


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.data(), st.sampled_from(["11-DC.Dat", "CHG.extract.DAT"]))
def test_no_damage_ends_in_a_traceback_or_a_point_without_values(tmp_path_factory, data, name):
    path = tmp_path_factory.getbasetemp() / "damaged.dat"
    path.write_bytes(data.draw(damaged(shared(f"dof/{name}").read_bytes()[:2000])))
    try:
        reading = read_with(read, path)
    except InputError as error:
        assert "damaged.dat" in str(error)
        return
    sound = reading.points.drop([row for error in reading.errors for row in error.rows])
    assert sound[["latitude_uas", "longitude_uas", "elevation_um"]].notna().all(axis=None)
