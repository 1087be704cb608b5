import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from aisdata.model.errors import DeniedError, InputError, RefusedError
from aisdata.workflow.approval import approve
from aisdata.workflow.auditing import audit_log
from aisdata.workflow.batch_views import list_batches, save_source, show_batch
from aisdata.workflow.keying.entering import check_entry, remove_entry, save_entry
from aisdata.workflow.keying.finishing import finish_round
from aisdata.workflow.keying.jobs import abandon_job, open_job, release_round
from aisdata.workflow.keying.views import list_jobs, show_job
from aisdata.workflow.point_views import list_points, show_point
from aisdata.workflow.settings import change_setting
from aisdata.workflow.source_options import Provenance, SourceOptions
from tests.office import threshold

SOURCE = Provenance("Survey office", reference="Report 25/7")
RIGHT = {
    "ident": "09",
    "latitude": "500148.71N",
    "longitude": "0083300.25E",
    "elevation_m": "100.25",
}


def job_for(office, kind="threshold", **more):
    accuracies = {"accuracy": "0.1", "vertical_accuracy": "0.1", "vertical_datum": "EGM96"}
    options = SourceOptions(kind=kind, aerodrome="ZZEX", **accuracies, **more)
    return open_job(office.operator1, SOURCE, options)


def keyed(actor, job, *entries):
    for entry in entries:
        assert save_entry(actor, job, entry).saved
    return finish_round(actor, job)


def test_two_spellings_of_one_value_agree(office):
    job = job_for(office)
    keyed(office.operator1, job, RIGHT)
    other = {"ident": "RWY 9", "latitude": "50°01'48.710\"N", "longitude": "E 8 33 0,25"}
    result = keyed(office.operator2, job, other | {"elevation_m": "100.250"})

    assert (result.unsettled, result.verified) == (0, 1)
    batch = show_batch(office.reader, result.receipt.batch)
    assert (batch["entry"], batch["status"]) == ("keyed", "to approve")
    assert batch["decisions"][0]["method"] == "second-keying"
    with pytest.raises(RefusedError, match="another person"):
        approve(office.operator1, batch["batch"], "now")
    approve(office.approver, batch["batch"], "now")
    assert office.exported()["09"]["latitude"] == "50.0301972222"


def test_nothing_shows_the_first_keying_until_the_second_is_in(office):
    job = job_for(office)
    keyed(office.operator1, job, RIGHT | {"ident": "SECRET"})
    mine = save_entry(
        office.operator2, job, {"ident": "09", "latitude": "50.1", "longitude": "8.5"}
    )
    for actor in (office.operator2, office.operator1, office.admin):
        seen = [show_job(actor, job), list_jobs(actor), audit_log(actor), mine]
        seen += [list_points(actor), list_batches(actor)]
        assert not any(
            value in json.dumps(seen, default=str) for value in ("SECRET", "48.71", "100.25")
        )
    assert show_job(office.operator1, job)["entries"] == []


@pytest.mark.parametrize(
    ("slip", "field", "named", "distance_m"),
    [
        ({"latitude": "500148.071N"}, "latitude", "", 19.74),  # 0.639″ at 30.9 m
        ({"latitude": "500143.71N"}, "latitude", "digit", 154.5),
        ({"longitude": "0083300.52E"}, "longitude", "transposed", 5.37),  # 0.27″ at 19.9 m
        ({"longitude": "0083300.25W"}, "longitude", "hemisphere", None),
        ({"elevation_m": "328.9"}, "elevation_m", "feet", None),
        ({"elevation_m": ""}, "elevation_m", "empty", None),
    ],
)
def test_a_slip_is_caught_and_named(sqlite_office, slip, field, named, distance_m):
    job = job_for(sqlite_office)
    keyed(sqlite_office.operator1, job, RIGHT)
    assert keyed(sqlite_office.operator2, job, RIGHT | slip).unsettled == 1
    assert list_batches(sqlite_office.reader) == []
    [difference] = show_job(sqlite_office.operator2, job)["differences"]
    assert named in next(f["slip"] for f in difference["fields"] if f["field"] == field)
    if distance_m:
        assert difference["distance_m"] == pytest.approx(distance_m, rel=0.005)


def test_a_difference_is_shown_by_digit_and_settled_by_a_third_keying(office):
    job = job_for(office)
    keyed(office.operator1, job, RIGHT | {"longitude": "0083300.52E"})
    keyed(office.operator2, job, RIGHT)
    [field] = show_job(office.reader, job)["differences"][0]["fields"]
    assert [(k["value"], k["differing"]) for k in field["keyings"]] == [
        ("008°33′00.5200″E", [10, 11]),
        ("008°33′00.2500″E", [10, 11]),
    ]
    assert keyed(office.operator1, job, RIGHT | {"longitude": "0083300.26E"}).unsettled == 1
    assert keyed(office.operator1, job, RIGHT).verified == 1
    assert "00.2500″E" in show_point(office.reader, "09")["position"]
    attempts = [
        entry["cells"]["longitude"][-3:] for entry in show_job(office.reader, job)["attempts"]
    ]
    assert attempts == ["52E", "25E", "26E", "25E"]


def test_nobody_settles_critical_data_by_agreeing_with_themself(office):
    job = job_for(office)
    wrong = RIGHT | {"latitude": "500148.17N"}
    keyed(office.operator1, job, wrong)
    keyed(office.operator2, job, RIGHT)
    assert keyed(office.operator1, job, wrong).unsettled == 1
    assert show_job(office.reader, job)["differences"][0]["not_by"] == "operator1"


def test_a_point_that_only_one_operator_keyed_is_a_difference(office):
    job = job_for(office, "obstacle")
    same = RIGHT | {"ident": "A", "latitude": "500224N"}
    keyed(office.operator1, job, same, RIGHT | {"ident": "M12"})
    assert keyed(office.operator2, job, same, RIGHT | {"ident": "M21"}).unsettled == 2
    with pytest.raises(RefusedError, match="settled already"):
        save_entry(office.operator2, job, same)
    remove_entry(office.operator2, job, "obstacle:ZZEX::M21")
    assert keyed(office.operator2, job, RIGHT | {"ident": "M12"}).verified == 2
    assert [point["ident"] for point in list_points(office.reader)] == ["A", "M12"]


def test_repeat_entry_of_critical_data_needs_the_offices_leave(office):
    job = job_for(office)
    keyed(office.operator1, job, RIGHT)
    with pytest.raises(RefusedError, match="another person"):
        save_entry(office.operator1, job, RIGHT)
    change_setting(office.admin, "verification.critical", "second-keying, own-second-keying")
    assert keyed(office.operator1, job, RIGHT).verified == 1
    assert audit_log(office.reader)[0].details["method"] == "own-second-keying"


def test_each_field_is_checked_as_it_is_left(sqlite_office):
    office = sqlite_office
    job = job_for(office)
    half = check_entry(office.operator1, job, {"ident": "9", "latitude": "50 01 48.71 N"})
    assert (half.findings, half.read_as) == ([], {"ident": "09", "latitude": "50°01′48.7100″N"})
    [wrong] = check_entry(office.operator1, job, {"latitude": "500160N"}).findings
    assert (wrong.field, "seconds" in wrong.message) == ("latitude", True)
    assert not save_entry(office.operator1, job, {"ident": "09", "latitude": "50.1"}).saved

    far = RIGHT | {"longitude": "0083300.25W"}
    reference_point = [threshold("ZZEX", kind="arp", longitude="8.56")]
    batch = office.receive(reference_point).batch
    assert check_entry(office.operator1, job, far).findings == []  # Not verified, so no evidence.
    office.verified([row | {"name": f"After batch {batch}"} for row in reference_point])
    assert "sign" in check_entry(office.operator1, job, far).findings[0].message


def test_a_grid_is_keyed_as_printed_and_converted_once(sqlite_office):
    job = job_for(sqlite_office, "obstacle", crs="EPSG:31467", operation="EPSG:1777")
    assert show_job(sqlite_office.reader, job)["fields"][:3] == ["ident", "easting", "northing"]
    entry = {"ident": "A", "easting": "3470000", "northing": "5540000.00"}
    keyed(sqlite_office.operator1, job, entry)
    keyed(sqlite_office.operator2, job, entry | {"northing": "5540010"})
    [difference] = show_job(sqlite_office.reader, job)["differences"]
    assert difference["distance_m"] == pytest.approx(10, abs=0.01)
    keyed(sqlite_office.operator2, job, entry)
    point = show_point(sqlite_office.reader, "A")
    assert (point["latitude"], point["longitude"]) == pytest.approx(
        (49.9955841, 8.5805638), abs=1e-7
    )


def test_a_round_has_one_operator_and_survives_a_break(office):
    job = job_for(office, "obstacle")

    def attempt(actor):
        try:
            return save_entry(actor, job, RIGHT).saved and actor
        except RefusedError:
            return None

    with ThreadPoolExecutor() as pool:
        [owner] = filter(None, pool.map(attempt, [office.operator1, office.operator2]))
    assert save_entry(owner, job, RIGHT | {"elevation_m": "101"}).replaced
    assert [e["cells"]["elevation_m"] for e in show_job(owner, job)["entries"]] == ["101"]
    release_round(office.operator2, job, "On leave")
    assert show_job(owner, job)["entries"] == []
    abandon_job(office.operator2, job, "Replaced")
    assert len(show_job(office.reader, job)["attempts"]) == 2


def test_a_job_needs_a_source_and_an_operator_and_keeps_its_attachment(sqlite_office):
    office, options = sqlite_office, SourceOptions(kind="obstacle")
    with pytest.raises(InputError, match="--reference"):
        open_job(office.operator1, Provenance("Survey office"), options)
    with pytest.raises(DeniedError):
        open_job(office.verifier, SOURCE, options)
    scan = office.folder / "scan.pdf"
    scan.write_bytes(b"%PDF\x00\xff")
    job = open_job(office.operator1, SOURCE, options, document=scan)
    keyed(office.operator1, job, RIGHT)
    batch = keyed(office.operator2, job, RIGHT).receipt.batch
    save_source(office.reader, batch, office.folder / "again.pdf")
    assert (office.folder / "again.pdf").read_bytes() == scan.read_bytes()


def test_keying_at_the_terminal(sqlite_office):
    run = sqlite_office.run
    source = ("--originator", "Survey office", "--reference", "Report 25/7", "--kind", "threshold")
    assert run("operator1", "key", "open", *source, "--field", "elevation_ft").status == 0
    paused = run("operator1", "key", "enter", 1, stdin="9\n500161N\n500148.71N\n0083300.25E\n329\n")
    assert "read as 100.2792 m" in paused.err
    assert "Paused" in paused.out
    assert run("operator1", "key", "finish", 1).status == 0

    slipped = run("operator2", "key", "enter", 1, stdin="09\n500148.17N\n0083300.25E\n329\n\ny\n")
    assert slipped.status == 1
    assert "50°01′48.1700″N\n                        ^^" in slipped.out
    settled = run(
        "operator2", "key", "enter", 1, stdin="8\n<\n09\n500148.71N\n0083300.25E\n329\ny\n"
    )
    assert (settled.status, "1 point verified" in settled.out) == (0, True)


def test_the_approver_is_told_what_the_operators_were(sqlite_office):
    office, options = sqlite_office, SourceOptions(kind="obstacle", height_unit="ft")
    job = open_job(office.operator1, SOURCE, options, ["elevation"])
    plain = {"ident": "A", "latitude": "473100.00N", "longitude": "0083000.00E"}
    marked = plain | {"ident": "B", "latitude": "473000.00N*", "elevation": "1500"}
    [told] = [
        f for f in check_entry(office.operator1, job, marked).findings if f.field == "latitude"
    ]
    keyed(office.operator1, job, plain, marked)
    batch = show_batch(office.reader, keyed(office.operator2, job, plain, marked).receipt.batch)
    assert (2, told.message) in [(f["line"], f["message"]) for f in batch["findings"]]
    assert any("read in ft" in assumption for assumption in batch["provenance"]["assumptions"])
