"""Calculating, verifying by recomputing, and what a changed parent holds up."""

import pytest

from aisdata.model.errors import DamageError, DeniedError, InputError, RefusedError
from aisdata.workflow.approval import approve, reject
from aisdata.workflow.calculation import options as o
from aisdata.workflow.calculation.calculating import calculate
from aisdata.workflow.calculation.recomputing import recompute
from aisdata.workflow.calculation.verifying import verify_by_recomputing
from aisdata.workflow.calculation.views import point_impact, stale_points
from aisdata.workflow.point_views import show_point
from aisdata.workflow.selection import Selection
from aisdata.workflow.verification import verify_by_sight
from aisdata.workflow.withdrawal import withdraw
from tests.geodesy.test_constructions import NM, apart_m, bearing_deg, reached
from tests.needs import shared
from tests.office import obstacle, threshold
from tests.publication import packages

EXA, EXB = (50, 8), (50, 9)
MOVED = "50.0010000"


def vor(ident="EXA", **changes):
    row = obstacle(ident, kind="vor", region="ZZ", latitude="50.0000000", longitude="8.0000000")
    return row | {"station_declination_deg": "-2.5", "frequency_mhz": "114.2"} | changes


def runway():
    return [threshold(), threshold("27", longitude="8.59000000")]


def place(point):
    return float(point["latitude"]), float(point["longitude"])


def offset(office, ident="ALPHA", station="EXA", bearing="090M", **more):
    construction = o.BearingDistance(station, bearing, "10NM", **more)
    return calculate(office.operator2, construction, o.Target(ident, region="ZZ")).batch


def release(office, batch, effective="now"):
    assert verify_by_recomputing(office.verifier, batch).ok
    approve(office.approver, batch, effective, limitation="Calculated")


def chain(office):
    """EXA, ALPHA from it, and BRAVO from ALPHA, all in force."""
    office.release([vor(), obstacle()])
    release(office, offset(office))
    release(office, offset(office, "BRAVO", "ALPHA", "000T"))
    office.clock.move(hours=1)


def recomputed(office, *names, effective=None):
    return recompute(office.operator2, names, effective).as_json()


def stale(office, effective=None):
    return [point["ident"] for point in stale_points(office.reader, effective)]


def test_a_changed_parent_holds_up_exports_until_its_dependants_are_recomputed(office):
    chain(office)
    before = office.clock.now
    assert apart_m(place(office.exported()["ALPHA"]), reached(EXA, 87.5, 10 * NM)) < 1e-4
    office.clock.move(hours=1)
    moved = approve(office.approver, office.verified([vor(latitude=MOVED)]), "2603")
    assert "held up by 2 stale calculated points" in moved.warnings[-1]

    assert set(office.exported(effective="2602")) == {"EXA", "MAST1", "ALPHA", "BRAVO"}
    words = "2 calculated.*ALPHA.*latitude.*BRAVO.*calc recompute --effective 2026-03-19`"
    with pytest.raises(RefusedError, match=words):
        office.exported(effective="2603")
    assert len(office.exported(effective="2603", as_recorded=before)) == 4
    assert len(office.exported(effective="2603", selection=Selection(kinds=("vor",)))) == 1
    dependants = point_impact(office.reader, "EXA")["dependants"]
    assert [(d["ident"], d["stale"]["stale_at"][:10]) for d in dependants] == [
        ("ALPHA", "2026-03-19"),
        ("BRAVO", "2026-03-19"),
    ]

    result = recomputed(office)
    assert result["effective_at"].startswith("2026-03-19")
    again = recomputed(office)
    assert (again["batch"], len(again["left"])) == (None, 2)
    release(office, result["batch"], "2603")
    alpha = reached((50.001, 8), 87.5, 10 * NM)
    bravo = office.exported(effective="2603")["BRAVO"]
    assert apart_m(place(bravo), reached(alpha, 0, 10 * NM)) < 1e-4
    assert apart_m(place(office.exported()["ALPHA"]), alpha) > 100
    assert stale(office) == []


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"frequency_mhz": "115.0", "name": "New", "elevation_m": "251"}, []),
        ({"station_declination_deg": "-2.50"}, []),
        ({"station_declination_deg": "-2"}, ["MAG"]),
        ({"accuracy_m": "6"}, ["MAG", "TRUE"]),
    ],
)
def test_only_a_value_that_the_recipe_used_makes_it_stale(sqlite_office, change, expected):
    sqlite_office.release([vor()])
    release(sqlite_office, offset(sqlite_office, "MAG"))
    release(sqlite_office, offset(sqlite_office, "TRUE", bearing="10T"))
    sqlite_office.release([vor(**change)])
    assert stale(sqlite_office, "now") == expected


def test_recomputing_can_precede_the_parents_approval_but_not_take_effect_before_it(sqlite_office):
    office = sqlite_office
    chain(office)
    parent = office.verified([vor(latitude=MOVED)])
    assert (stale(office, "now"), stale(office)) == ([], ["ALPHA", "BRAVO"])
    release(office, recomputed(office)["batch"], "2603")
    with pytest.raises(RefusedError, match=f"not approved .approve batch {parent} from"):
        office.exported(effective="2603")
    assert recomputed(office, effective="2603")["batch"] is None

    approve(office.approver, parent, "2604")  # a cycle too late
    assert len(office.exported(effective="2604")) == 4
    for cycle in ("2603", "2604"):
        assert stale(office, cycle) == ["ALPHA", "BRAVO"]
        release(office, recomputed(office)["batch"], cycle)
    assert stale(office) == []


def test_values_that_come_out_equal_still_clear_the_hold_up(sqlite_office):
    office = sqlite_office
    chain(office)
    before = office.exported()
    office.release([vor(confidence_pct="95")])  # as was assumed
    assert stale(office) == ["ALPHA", "BRAVO"]
    result = recomputed(office)
    assert [point["ident"] for point in result["points"]] == ["ALPHA"]
    release(office, result["batch"])
    assert place(office.exported()["ALPHA"]) == place(before["ALPHA"])


def test_a_withdrawn_parent_leaves_two_ways_out(sqlite_office):
    office = sqlite_office

    def withdrawn(name):
        batch = withdraw(office.operator1, [name], "Closed", "now").batch
        verify_by_sight(office.verifier, batch, "Letter")
        approve(office.approver, batch, "now", limitation="None")

    chain(office)
    withdrawn("EXA")
    with pytest.raises(
        RefusedError, match=r"is withdrawn .calculate it from other points, or with"
    ):
        office.exported()
    assert [left["point"] for left in recomputed(office)["left"]] == [
        "waypoint ALPHA in ZZ",
        "waypoint BRAVO in ZZ",
    ]
    with pytest.raises(RefusedError, match="withdraws vor EXA"):
        offset(office, "NEW")
    release(office, offset(office, "ALPHA", "MAST1", "200T"))
    withdrawn("BRAVO")
    assert set(office.exported()) == {"MAST1", "ALPHA"}


def test_a_named_point_waits_for_its_stale_parent(sqlite_office):
    chain(sqlite_office)
    sqlite_office.release([vor(latitude=MOVED)])
    assert "ALPHA" in recomputed(sqlite_office, "BRAVO")["left"][0]["reason"]
    alpha = recomputed(sqlite_office, "ALPHA")["batch"]
    assert recomputed(sqlite_office, "BRAVO")["batch"] is None
    verify_by_recomputing(sqlite_office.verifier, alpha)
    assert [point["ident"] for point in recomputed(sqlite_office)["points"]] == ["BRAVO"]


def test_parents_must_be_verified_and_stay_so(sqlite_office):
    office = sqlite_office
    office.receive([vor(latitude=MOVED)])
    with pytest.raises(RefusedError, match="no verified version"):
        offset(office)
    parent = office.verified([vor()])
    office.receive([vor(latitude=MOVED)])
    batch = offset(office)
    assert apart_m(place(show_point(office.reader, "ALPHA")), reached(EXA, 87.5, 10 * NM)) < 1e-4
    reject(office.verifier, parent, "Wrong mast")
    result = verify_by_recomputing(office.verifier, batch)
    assert (result.verified, result.unverified) == (0, 1)
    assert "is rejected" in result.notes[0]
    with pytest.raises(RefusedError, match="not calculated"):
        verify_by_recomputing(office.verifier, parent)


@pytest.mark.parametrize(
    ("edit", "field"),
    [
        ("UPDATE versions SET latitude_uas = latitude_uas + 100 WHERE id = 2", "latitude"),
        ("UPDATE versions SET accuracy_um = 1000 WHERE id = 2", "accuracy_m"),
        ("UPDATE recipes SET inputs = replace(inputs, '10NM', '11NM')", "longitude"),
    ],
)
def test_recomputing_finds_a_value_that_does_not_follow(sqlite_office, edit, field):
    sqlite_office.release([vor()])
    batch = offset(sqlite_office)
    sqlite_office.tamper(edit)
    result = verify_by_recomputing(sqlite_office.verifier, batch)
    assert result.verified == 0
    assert field in [difference.field for difference in result.differences]
    with pytest.raises(DamageError):
        sqlite_office.exported()


def test_a_critical_point_needs_another_person_and_so_does_what_hangs_on_it(sqlite_office):
    office = sqlite_office
    office.release(runway())
    result = calculate(office.operator1, o.Centreline("ZZEX/9", "2NM"), o.Target("C09"))
    [point] = result.points
    west, east = (50.03, 8.55), (50.03, 8.59)
    assert apart_m(place(point), reached(west, bearing_deg(west, east) + 180, 2 * NM)) < 1e-4
    assert (point["aerodrome"], point["origination"]) == ("ZZEX", "calculated")
    assert verify_by_recomputing(office.operator1, result.batch).verified == 0
    release(office, result.batch)
    release(office, offset(office, station="C09", bearing="1T"))

    office.release([threshold("27", longitude="8.59000000", latitude="50.03001000")])
    batch = recompute(office.operator1).calculation.batch
    assert verify_by_recomputing(office.operator1, batch).verified == 0
    assert verify_by_recomputing(office.verifier, batch).verified == 2


def test_accuracy_comes_from_the_parents_the_angle_and_the_errors(sqlite_office):
    unknown = vor("EXC", latitude="51.0000000", accuracy_m="")
    sqlite_office.verified([vor(), vor("EXB", longitude="9.0000000"), unknown])

    def accuracy_m(construction):
        result = calculate(sqlite_office.operator2, construction, o.Target("X"), dry_run=True)
        return result.points[0]["accuracy_m"]

    assert accuracy_m(o.BearingDistance("EXC", "1T", "1NM")) is None
    assert accuracy_m(o.RadialArc("EXA", "0T", "EXA", "1NM")) == pytest.approx(5, abs=0.002)
    # One degree is a sixtieth of the distance, and dwarfs the station's 5 m.
    one_degree = o.BearingDistance("EXA", "1T", "10NM", bearing_error="1")
    assert accuracy_m(one_degree) == pytest.approx(10 * NM / 57.296, abs=0.1)
    assert accuracy_m(o.Radials("EXA", "45T", "EXB", "315T")) == pytest.approx(5, abs=0.1)
    assert accuracy_m(o.Radials("EXA", "5T", "EXB", "355T")) > 25
    assert len(sqlite_office.sql("SELECT id FROM batches")) == 1


def test_the_faas_fixes_lie_on_their_published_radials(sqlite_office):
    """Seattle VOR and two fixes of its airways. Distances are published to 0.1 NM."""
    seattle = {"latitude": "472607.34N", "longitude": "1221834.62W"}
    sqlite_office.verified([vor("SEA", station_declination_deg="19", **seattle)])
    for radial, distance, published in [
        ("088.4M", "14.1NM", (47.364894, -121.980275)),  # VAMPS
        ("104.5M", "11.8NM", (47.326603, -122.068133)),  # BLAKO
    ]:
        construction = o.BearingDistance("SEA", radial, distance)
        result = calculate(sqlite_office.operator2, construction, o.Target("X"), dry_run=True)
        assert apart_m(place(result.points[0]), published) < 0.05 * NM


def test_a_stale_point_holds_up_a_publication(sqlite_office):
    office = sqlite_office
    chain(office)
    office.release([vor(latitude=MOVED)], "2603")
    packages.set_up(office)
    run = packages.run(office, cycle="2603")
    assert run.issued == []
    assert "waypoint ALPHA" in run.held_up[0]["reason"]
    release(office, recomputed(office)["batch"], "2603")
    assert len(packages.issued(office, cycle="2603")) == 1


def test_a_polar_observation_is_surveyed_and_has_a_height(sqlite_office):
    mark = {"kind": "survey-station", "accuracy_m": "0.02", "vertical_accuracy_m": "0.02"}
    sqlite_office.release([obstacle("S1", **mark), obstacle("S2", latitude="50.1100000", **mark)])
    seen = {"backsight": "S2", "angle": "90 00 00", "zenith": "60", "distance": "200m"}
    seen |= {"instrument_height": "1.5m", "target_height": "0.5m"}
    errors = {"bearing_error": '10"', "zenith_error": '10"'}
    errors |= {"distance_error": "5mm", "height_error": "5mm"}
    operator, target = sqlite_office.operator2, o.Target("MAST7")
    [bare] = calculate(operator, o.Polar("S1", **seen), target, dry_run=True).points
    assert (bare["accuracy_m"], bare["vertical_accuracy_m"]) == (None, None)
    result = calculate(operator, o.Polar("S1", **seen, **errors), target)
    [point] = result.points
    assert apart_m(place(point), reached((50.1, 8.5), 90, 173.205 * (1 - 400 / 6.39e6))) < 0.002
    assert point["elevation_m"] == pytest.approx(250.5 + 1.5 + 100 - 0.5 + 0.002, abs=0.001)
    assert (point["origination"], point["vertical_datum"]) == ("surveyed", "EGM96")
    # The station's 20 mm with 8 mm for an angle of 10″, and a few for the rest.
    assert 0.021 < point["accuracy_m"] < 0.025
    assert 0.021 < point["vertical_accuracy_m"] < 0.025
    release(sqlite_office, result.batch)
    sqlite_office.release([obstacle("S1", elevation_m="250.6", **mark)])
    assert recomputed(sqlite_office)["points"][0]["elevation_m"] == pytest.approx(351.602)


def test_medfords_reference_point_follows_from_its_runways(sqlite_office):
    sqlite_office.verified(shared("uddf/MFR_v1.05_partial_collapsed.txt"))
    published = show_point(sqlite_office.reader, "arp:MFR")
    result = calculate(sqlite_office.operator2, o.ReferencePoint(), o.Target(aerodrome="mfr"))
    point = show_point(sqlite_office.reader, published["uuid"])
    assert point["batch"] == result.batch
    tenths = [[round(angle * 36_000) for angle in place(each)] for each in (point, published)]
    assert tenths[0] == tenths[1]  # of a second, as published
    assert apart_m(place(point), place(published)) / 0.3048 == pytest.approx(4.6, abs=0.1)
    assert point["elevation_m"] == published["elevation_m"]


def test_a_reference_point_counts_whole_runways_and_drops_none(sqlite_office):
    office, target = sqlite_office, o.Target(aerodrome="ZZEX")
    office.release([threshold(displacement_m="300"), runway()[1]])
    office.receive([threshold("18", latitude="50.04000000")])
    with pytest.raises(RefusedError, match=r"runway 18 at ZZEX.*--runway"):
        calculate(office.operator2, o.ReferencePoint(), target)
    result = calculate(office.operator2, o.ReferencePoint(("27",)), target)
    west, east = (50.03, 8.55), (50.03, 8.59)
    middle = reached(west, bearing_deg(west, east), (apart_m(west, east) - 300) / 2)
    assert apart_m(place(result.points[0]), middle) < 1e-4
    assert verify_by_recomputing(office.verifier, result.batch).ok


def test_bad_input_is_refused_and_stores_nothing(sqlite_office):
    office = sqlite_office
    chain(office)
    line = o.BearingDistance
    for construction, ident, error, words in [
        (line("EXA", "090", "1NM"), "X", InputError, "which north"),
        (line("EXA", "361T", "1NM"), "X", InputError, "0 to 360"),
        (line("EXA", "10 60T", "1NM"), "X", InputError, "0 to 360"),
        (line("EXA", "nanT", "1NM"), "X", InputError, "0 to 360"),
        (line("EXA", "1T", "12"), "X", InputError, "its unit"),
        (line("EXA", "1T", "-1NM"), "X", InputError, "from 0"),
        (line("EXA", "1T"), "X", InputError, "needs --distance"),
        (line("", "1T", "1NM"), "X", InputError, "--station"),
        (line("EXA", "1T", "1NM"), "", InputError, "--ident"),
        (line("EXA", "1T", "1NM"), "A\0", InputError, "control"),
        (line("MAST1", "1M", "1NM"), "X", RefusedError, "no usable station_declination"),
        (line("BRAVO", "1T", "1NM"), "ALPHA", RefusedError, "depend on itself"),
        (line("EXA", "090M", "10NM"), "ALPHA", RefusedError, "batch 2 holds this"),
        (o.Arcs("EXA", "9NM", "ALPHA", "9NM", "near"), "X", InputError, "left or right"),
        (o.Centreline("EXA", "1NM"), "X", RefusedError, "--opposite"),
        (o.Polar("EXA", "1T", "ALPHA", "5"), "X", InputError, "one way"),
    ]:
        with pytest.raises(error, match=words):
            calculate(office.operator2, construction, o.Target(ident, region="ZZ"))
    with pytest.raises(DeniedError):
        calculate(office.verifier, line("EXA", "1T", "1NM"), o.Target("X"))
    assert len(office.sql("SELECT id FROM batches")) == 3


def test_a_result_that_fails_validation_is_refused(sqlite_office):
    sqlite_office.release(runway())
    with pytest.raises(RefusedError, match=r"fails validation.*far-from-aerodrome"):
        calculate(sqlite_office.operator2, o.Centreline("09", "90NM"), o.Target("1", "stand"))


def test_the_commands(sqlite_office):
    office = sqlite_office
    office.release([vor(), vor("EXB", longitude="9.0000000")])
    arcs = (
        "calc arcs --ident ECHO --dme EXA --distance 30NM --second-dme EXB --second-distance 30NM"
    )
    ran = office.run("operator2", *arcs.split())
    assert (ran.status, "--choose left" in ran.err) == (1, True)
    tried = office.run("operator2", *arcs.split(), "--choose", "left", "--dry-run", "--json").json
    assert tried["batch"] is None
    assert apart_m(place(tried["points"][0]), EXB) == pytest.approx(30 * NM, abs=1e-4)
    assert "verify 2 --recomputed" in office.run("operator2", *arcs.split(), "--choose", "left").err
    assert "distance = 30NM" in office.run("verifier", "verify", 2, "--recomputed").out
    approve(office.approver, 2, "now")
    assert office.run("reader", "calc", "stale").status == 0
    office.release([vor(latitude=MOVED)])
    ran = office.run("reader", "calc", "stale")
    assert (ran.status, "differs in latitude" in ran.out) == (1, True)
    assert "waypoint ECHO" in office.run("reader", "point", "impact", "EXB").out
    assert "vor EXB in ZZ, version 2" in office.run("reader", "point", "impact", "ECHO").out
    assert "Batch 4: 1 point" in office.run("operator2", "calc", "recompute").out
