import pytest

from aisdata.model.catalogue import Catalogue
from aisdata.model.errors import InputError
from aisdata.quality.catalogues import catalogue_text

ICAO = catalogue_text("icao")


@pytest.fixture(scope="module")
def icao():
    return Catalogue.from_toml(ICAO)


@pytest.mark.parametrize(
    ("kind", "use", "accuracy_m", "confidence", "integrity", "published_arcsec"),
    [
        ("threshold", "", 1, 95, "critical", 0.01),
        ("holding-position", "", 0.5, 95, "critical", 0.01),
        ("taxiway-point", "", 0.5, 95, "essential", 0.01),
        ("stand", "", 0.5, 95, "routine", 0.01),
        ("arp", "", 30, 95, "routine", 1),
        ("vor", "aerodrome", 3, 95, "essential", 0.1),
        ("vor", "en-route", 100, 95, "essential", 1),
        ("waypoint", "approach", 3, 95, "essential", 0.1),
        ("waypoint", "terminal", 100, 95, "essential", 1),
        ("ltp", "", 0.3, 95, "critical", 0.0005),
        ("obstacle", "area-1", 50, 90, "routine", 1),
        ("obstacle", "area-2", 5, 90, "essential", 0.1),
        ("obstacle", "area-3", 0.5, 90, "essential", 0.1),
        ("boundary-point", "fir", 2000, 95, "routine", 60),
        ("boundary-point", "controlled", 100, 95, "essential", 1),
    ],
)
def test_icao_positions(icao, kind, use, accuracy_m, confidence, integrity, published_arcsec):
    position = icao.requirement(kind, use, True).position
    assert position.accuracy_um == accuracy_m * 1e6
    assert (position.confidence_pct, position.integrity) == (confidence, integrity)
    assert position.resolution_uas["aip"] == published_arcsec * 1e6


@pytest.mark.parametrize(
    ("kind", "use", "manual_class", "accuracy_m", "integrity"),
    [
        ("threshold", "", 1, 1, "critical"),
        ("waypoint", "approach", 1, 1, "critical"),
        ("ins-checkpoint", "", 2, 0.5, "essential"),
        ("mls-azimuth", "", 3, 1, "critical"),
        ("dme", "precision", 4, 3, "critical"),
        ("obstacle", "area-2", 5, 3, "routine"),
        ("vor", "aerodrome", 6, 30, "essential"),
        ("arp", "", 7, 30, "routine"),
        ("stand", "", 8, 100, "essential"),
        ("localizer", "", 9, 100, "routine"),
    ],
)
def test_table_2_4(kind, use, manual_class, accuracy_m, integrity):
    found = Catalogue.from_toml(catalogue_text("eurocontrol")).requirement(kind, use, True)
    assert found.manual_class == manual_class
    assert (found.position.accuracy_um, found.position.integrity) == (accuracy_m * 1e6, integrity)


def test_both_catalogues_give_a_point_the_same_manual_class(icao):
    manual = Catalogue.from_toml(catalogue_text("eurocontrol"))
    for (kind, use), ours in icao.by_use.items():
        assert ours.manual_class == manual.requirement(kind, use, True).manual_class, (kind, use)


def test_position_and_elevation_have_their_own_classes(icao):
    threshold = icao.requirement("threshold", "non-precision", True)
    assert (threshold.elevation.accuracy_um, threshold.elevation.integrity) == (
        500_000,
        "essential",
    )
    arp = icao.requirement("arp", "", True)
    assert (arp.integrity(False), arp.integrity(True)) == ("routine", "essential")
    assert icao.requirement("stand", "", True).elevation is None


def test_a_point_with_no_use_takes_the_default_of_its_place(icao):
    assert icao.requirement("obstacle", "", True).use == "area-2"
    assert icao.requirement("obstacle", "", False).use == "area-1"
    assert icao.requirement("threshold", "area-3", True).use == "precision"
    assert icao.default_place(icao.requirement("obstacle", "area-3", True)) == ""
    assert icao.default_place(icao.requirement("obstacle", "area-1", True)) == "elsewhere"


def test_figures_not_checked_against_their_rule_are_marked(icao):
    assert "position" in icao.requirement("ltp", "", True).unconfirmed
    assert icao.requirement("threshold", "", True).unconfirmed == ()


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('name = "icao"', "name = icao", "not valid TOML"),
        ('version = "1"', "", "version is missing"),
        ('version = "1"', "version = 1", "must be text in quotes"),
        ('kinds = ["stand"]', 'kinds = ["gate"]', "kinds cannot be 'gate'"),
        ('kinds = ["stand"]', 'kinds = [["stand"]]', "kinds cannot be"),
        ('kinds = ["stand"]', 'kinds = ["stand", "arp"]', "arp has this use already"),
        ('["radar", "communication"]', '["radar"]', "nothing applies by default to communication"),
        ('use = "area-3"', 'use = "area-3"\ndefault = "anywhere"', "has a default already"),
        ("accuracy_m = 1,", "accuracy_m = 0,", "requirement 1 .* must be a number above zero"),
        ("accuracy_m = 1,", "accuracy_m = nan,", "must be a number above zero"),
        ("accuracy_m = 1,", "accuracy_m = 1e300,", "too large"),
        ("accuracy_m = 1,", "accuracy_ft = 3,", "'accuracy_ft' is not a known key"),
        ('"critical"', '"vital"', "use one of: routine, essential, critical"),
        ("manual_class = 1", "manual_class = 10", "manual_class cannot be 10"),
        ("confidence_pct = 95", "confidence_pct = 100", "from 1 to 99"),
        ("arinc424 = 0.01, ", "", "arinc424 is missing"),
        ('originations = ["surveyed"]', "originations = []", "originations is empty"),
    ],
)
def test_a_faulty_catalogue_is_refused_with_its_fault(old, new, said):
    assert old in ICAO
    with pytest.raises(InputError, match=said):
        Catalogue.from_toml(ICAO.replace(old, new, 1))


def test_an_office_loads_its_own_file(tmp_path):
    path = tmp_path / "ours.toml"
    path.write_text(ICAO.replace("accuracy_m = 1,", "accuracy_m = 0.3,", 1), encoding="utf-8-sig")
    ours = Catalogue.from_toml(catalogue_text(str(path)))
    assert ours.requirement("threshold", "", True).position.accuracy_um == 300_000
    with pytest.raises(InputError, match="use icao, eurocontrol or the path"):
        catalogue_text(str(tmp_path / "absent.toml"))
