import hashlib
import json
import shlex

import openpyxl
import pytest

from aisdata.model.errors import DeniedError, InputError, NotFoundError, RefusedError
from aisdata.store.nonconformances import Source, open_nonconformance
from aisdata.workflow.approval import approve, reject
from aisdata.workflow.auditing import audit_log
from aisdata.workflow.batch_views import list_batches
from aisdata.workflow.corrective.handling import (
    close_nonconformance,
    report_error,
    update_nonconformance,
)
from aisdata.workflow.corrective.options import Update
from aisdata.workflow.corrective.records import write_correction_table
from aisdata.workflow.corrective.views import list_nonconformances, show_nonconformance
from aisdata.workflow.importing import DeliveryRefusedError
from aisdata.workflow.point_views import show_point
from aisdata.workflow.records.quality_report import quality_report
from aisdata.workflow.selection import Selection
from tests.office import obstacle, obstacles, threshold
from tests.publication.packages import issued, set_up
from tests.workflow.test_keying import RIGHT, job_for, keyed

DONE = Update(cause="A misprint", action="Sent again")


def test_a_quarantined_record_goes_round_the_loop(office):
    receipt = office.receive([obstacle(), obstacle("BAD", latitude="50°61'N")])
    [number] = receipt.nonconformances
    assert audit_log(office.reader)[0].details["nonconformances"] == [number]

    def record():
        [found] = show_nonconformance(office.reader, number)["records"]
        return found["line"], found["ident"], found["corrected_by"], found["status"]

    assert record() == (3, "BAD", None, "")
    with pytest.raises(RefusedError, match="no cause and no action"):
        close_nonconformance(office.verifier, number)
    update_nonconformance(office.operator1, number, DONE)
    with pytest.raises(RefusedError, match="no approved correction"):
        close_nonconformance(office.verifier, number)

    reject(office.approver, office.receive([obstacle("BAD", latitude="50.3")]).batch, "Still wrong")
    assert record() == (3, "BAD", None, "")
    batch = office.verified([obstacle("BAD", latitude="50.2")])
    assert record() == (3, "BAD", batch, "verified")
    update_nonconformance(office.operator2, number, Update(corrected_by=batch))
    with pytest.raises(RefusedError, match="not approved yet"):
        close_nonconformance(office.verifier, number, "In a hurry")
    approve(office.approver, batch, "now")

    with pytest.raises(RefusedError, match="another person"):
        close_nonconformance(office.operator1, number)
    with pytest.raises(DeniedError):
        close_nonconformance(office.operator2, number)
    with pytest.raises(RefusedError, match="changed since"):
        close_nonconformance(office.verifier, number, seen_notes=3)
    close_nonconformance(office.verifier, number, seen_notes=4)
    assert list_nonconformances(office.reader) == []
    [closed] = list_nonconformances(office.reader, closed_too=True)
    assert (closed["owner"], closed["closed_by"]) == ("operator1", "verifier")
    with pytest.raises(RefusedError, match="has closed"):
        update_nonconformance(office.operator1, number, Update(cause="Something else"))


def test_many_bad_records_make_one_non_conformance_for_each_rule(office):
    unreadable = [obstacle(f"U{n}", elevation_m="tall") for n in range(300)]
    kindless = [obstacle(f"K{n}", kind="") for n in range(40)]
    twice = [obstacle("TWICE", latitude="50.2"), obstacle("TWICE", latitude="50.3")]
    receipt = office.receive([*twice, *unreadable, obstacle(), *kindless])
    listed = [show_nonconformance(office.reader, n) for n in receipt.nonconformances]
    assert sorted(sorted(r["ident"] for r in each["records"]) for each in listed) == sorted(
        sorted(row["ident"] for row in rows) for rows in (unreadable, kindless, twice)
    )
    assert all(record["message"] for each in listed for record in each["records"])


def test_a_failed_checksum_opens_one_though_nothing_is_stored(office):
    path = office.table(obstacles(2))
    path.with_name(f"{path.name}.sha256").write_text(hashlib.sha256(b"other").hexdigest())
    for _ in range(2):
        with pytest.raises(DeliveryRefusedError, match="non-conformance 1"):
            office.receive(path)
    [found] = list_nonconformances(office.reader)
    assert (found["source"], list_batches(office.reader)) == ("crc", [])
    assert path.name in found["summary"]


def test_one_thing_has_one_open_non_conformance_at_a_time(sqlite_office):
    def opened():
        with sqlite_office.store.step("admin", "check") as step:
            return open_nonconformance(step, Source.DAMAGE, "store", "A seal is broken")

    assert (opened(), opened()) == (1, 1)
    update_nonconformance(sqlite_office.operator2, 1, Update("operator2", "Disk", "Restored"))
    close_nonconformance(sqlite_office.approver, 1)
    assert opened() == 2


def test_the_table_to_correct_imports_as_its_batch_did(sqlite_office):
    office, table = sqlite_office, sqlite_office.folder / "to-correct.csv"
    received = office.folder / "received.csv"
    received.write_text(
        "Masts of 2025\nNr;Breite;Länge;remark\nA;52 00 00;-0 27 41;\nB;52 61 00;-1 00 00;=1+1\n",
        encoding="cp1252",
    )
    columns = ("ident=Nr", "latitude=Breite", "longitude=Länge")
    options = {"kind": "obstacle", "crs": "EPSG:4277", "operation": "EPSG:1314"}
    office.receive(received, columns=columns, encoding="cp1252", **options)
    words = shlex.split(write_correction_table(office.reader, 1, table)["import_options"])
    text = table.read_text(encoding="utf-8-sig")
    assert "B,52 61 00,-1 00 00,'=1+1" in text
    assert "# line 4" in text
    assert "--crs EPSG:4277" in text

    assert office.run("operator1", "import", table, *words, "--json").json["quarantined"] == 1
    table.write_text(text.replace("52 61 00", "52 00 00"), encoding="utf-8")
    assert office.run("operator1", "import", table, *words, "--json").json["accepted"] == 1
    point = show_point(office.reader, "B")
    # OSGB36 52 N 1 W by EPSG:1314, as PROJ gives it.
    assert (point["latitude"], point["longitude"]) == pytest.approx(
        (52.0004396, -1.0015262), abs=1e-7
    )
    assert point["attributes"]["remark"] == "=1+1"
    assert show_nonconformance(office.reader, 1)["corrected"] == 1


@pytest.mark.parametrize("source", ["a stray separator", "geojson", "xlsx"])
def test_an_untouched_table_lets_nothing_in(sqlite_office, source):
    office, received = sqlite_office, sqlite_office.folder / "received"
    if source == "geojson":
        features = [
            {"type": "Feature", "properties": {"ident": ident}}
            | {"geometry": {"type": "Point", "coordinates": [8.5, latitude]}}
            for ident, latitude in (("A", 50.1), ("B", 95.1))
        ]
        received.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    elif source == "xlsx":
        book = openpyxl.Workbook()
        for row in (["ident", "latitude", "longitude"], ["A", 50.1, 8.5], ["B", 95.1, 8.5]):
            book.active.append(row)
        book.save(received)
    else:
        received.write_text("ident,latitude,longitude\nA,50.1,8.5\nB,50,2,8.5\n")
    office.receive(received, kind="obstacle")
    write_correction_table(office.reader, 1, office.folder / "again.csv")
    again = office.receive(office.folder / "again.csv", kind="obstacle")
    assert (again.accepted, again.quarantined) == (0, 1)


def test_a_record_that_only_comes_again_is_not_corrected(sqlite_office):
    twice = [obstacle(), obstacle(latitude="50.3")]
    sqlite_office.receive(twice)
    sqlite_office.release(twice[1:])
    shown = show_nonconformance(sqlite_office.reader, 1)
    assert [record["status"] for record in shown["records"]] == ["approved", "same as before"]
    assert shown["corrected"] == 1


def test_a_reported_error_names_the_exports_that_held_it(office):
    office.release([obstacle(), threshold()])
    office.exported()
    office.clock.move(days=1)
    office.release([obstacle(latitude="50.10001")])
    office.exported()
    office.exported(selection=Selection(kinds=("threshold",)))
    office.exported(effective="2026-01-05T12:00")
    office.release([obstacle(latitude="50.10001", name="Renamed")])
    office.exported()
    number = report_error(office.reader, "MAST1", "A metre too far north")
    assert report_error(office.reader, "mast1", "A metre too far north") == number
    corrected_by = office.release([obstacle(name="Renamed")])
    update_nonconformance(office.verifier, number, Update(corrected_by=corrected_by))
    office.exported()

    def files():
        return [each["file"] for each in show_nonconformance(office.reader, number)["exports"]]

    assert files() == ["export4.csv", "export8.csv"]
    update_nonconformance(office.verifier, number, Update(since_version=1))
    assert files() == ["export2.csv", "export4.csv", "export6.csv", "export8.csv"]


def test_a_published_error_names_every_package_and_recipient(office):
    office.release([obstacle(), threshold()])
    office.release([obstacle(latitude="50.10001")], "2602")
    set_up(office, "all", recipients=("Data house", "Airline"))
    set_up(office, "runways", kinds=("threshold",), recipients=("Airport",))
    assert sorted(issued(office)) == ["all-2601", "all-2602", "runways-2601", "runways-2602"]
    number = report_error(office.reader, "MAST1", "Misplaced")

    def got():
        shown = show_nonconformance(office.reader, number)
        return [package["package"] for package in shown["packages"]], shown["recipients"]

    assert got() == (["all-2601", "all-2602"], ["Airline", "Data house"])
    corrected_by = office.release([obstacle()], "2602")
    update_nonconformance(
        office.verifier, number, Update(corrected_by=corrected_by, since_version=3)
    )
    assert issued(office) == ["all-2602-correction-1"]
    assert got() == (["all-2602"], ["Airline", "Data house"])
    assert "Data house, Airline" in office.run("reader", "nc", "show", number).out


def test_what_makes_no_sense_is_refused(sqlite_office):
    office = sqlite_office
    office.release(obstacles(2))
    office.release([obstacle("OTHER", latitude="50.4")])
    number = report_error(office.reader, "MAST1", "Too high")
    for update, error, words in [
        (Update(), InputError, "give --owner"),
        (Update(owner="reader"), InputError, "cannot own"),
        (Update(corrected_by=9), NotFoundError, "no batch 9"),
        (Update(corrected_by=1), InputError, "no later version"),
        (Update(corrected_by=2), InputError, "no later version"),
        (Update(since_version=2), InputError, "choose from: 1"),
    ]:
        with pytest.raises(error, match=words):
            update_nonconformance(office.operator2, number, update)
    with pytest.raises(DeniedError):
        update_nonconformance(office.reader, number, DONE)
    with pytest.raises(InputError, match="not about quarantined"):
        write_correction_table(office.reader, number, office.folder / "none.csv")
    assert office.run("reader", "nc", "show", 10**30).status == 2


def test_a_blind_job_shows_in_no_record(sqlite_office):
    office, job = sqlite_office, job_for(sqlite_office)
    keyed(office.operator1, job, RIGHT)
    keyed(office.operator2, job, RIGHT | {"latitude": "500148.17N"})
    assert list_nonconformances(office.reader, closed_too=True) == []
    assert quality_report(office.reader)["aerodromes"] == []


def test_the_loop_on_the_command_line(sqlite_office):
    run, page = sqlite_office.run, sqlite_office.folder / "nc.html"
    sqlite_office.receive([obstacle("<B>", latitude="95")])
    assert "quarantined by the rule" in run("reader", "nc", "list").out
    assert "none yet" in run("reader", "nc", "show", 1, "--report", page).out
    assert "&lt;B&gt;" in page.read_text(encoding="utf-8")
    updated = run("operator2", "nc", "update", 1, "--cause", "Test row", "--action", "Dropped")
    assert "nc close 1" in updated.err
    assert run("approver", "nc", "close", 1).status == 1
    closed = run("approver", "nc", "close", 1, "--reason", "No such mast", "--json")
    assert closed.json["status"] == "closed"
