"""The mistakes that people make when they key at the terminal."""

import pytest

OPEN = ("key", "open", "--originator", "Survey", "--reference", "Report", "--aerodrome", "ZZEX")
PLACE = ("560601.35N", "0085800.10E", "51.8")


@pytest.fixture
def key(sqlite_office):
    sqlite_office.run("operator1", *OPEN, "--kind", "threshold", "--field", "elevation")
    return lambda user, *lines: sqlite_office.run(
        user, "key", "enter", "1", stdin="".join(f"{line}\n" for line in lines)
    )


def test_a_misspelt_kind_or_field_opens_no_job(sqlite_office):
    def opened(*more):
        return sqlite_office.run("operator1", *OPEN, "--kind", *more)

    assert "(is it threshold?)" in opened("treshold").err
    assert "'elevaton_m' is not a field" in opened("threshold", "--field", "elevaton_m").err
    assert "Job 1: " in opened("threshold", "--field", "attribute:mark").out


def test_advice_for_files_is_not_given_to_someone_who_keys(key):
    said = key("operator1", "27", "560601.35", *PLACE, "170 ft").err
    assert "add N or S\n" in said
    assert "add m or ft to the value\n" in said
    assert "key it as 1.513 or as 1513\n" in key("operator1", "09", *PLACE[:2], "1,513 ft").err


@pytest.mark.parametrize(
    ("more", "warned"),
    [
        ((), True),
        (("--field", "vertical_accuracy_m"), True),
        (("--accuracy", "0.1"), False),
        (("--field", "accuracy_m"), False),
    ],
)
def test_a_forgotten_accuracy_is_told_before_any_keying(sqlite_office, more, warned):
    opened = sqlite_office.run("operator1", *OPEN, "--kind", "threshold", *more)
    assert (opened.status, "states no accuracy" in opened.err) == (0, warned)


def test_a_point_is_removed_by_its_ident(key, sqlite_office):
    key("operator1", "72", *PLACE[:2], "170 ft", "27", *PLACE[:2], "170 ft")
    assert sqlite_office.run("operator1", "key", "remove", "1", "72").status == 0
    assert "You have keyed 1 point: 27" in key("operator1").err


def test_a_mistyped_ident_is_named_and_settled_in_one_round(key):
    point = (*PLACE[:2], "170 ft")
    key("operator1", "72", *point, "", "y")
    assert (
        "threshold 27 at ZZEX is in the same place" in key("operator2", "27", *point, "", "y").out
    )
    # Asked for 72, the operator keys what the source has there, and is asked for 72 again.
    settled = key("operator1", "27", *point, "", "y", "y")
    assert "The source does not have threshold 72 at ZZEX?" in settled.err
    assert "Key threshold 27" not in settled.err
    assert "The keyings agree" in settled.out
