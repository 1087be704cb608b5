import hashlib

import pytest

from aisdata.model.errors import DamageError, InputError, NotFoundError, RefusedError
from aisdata.workflow.approval import approve, reject
from aisdata.workflow.corrective.handling import report_error
from aisdata.workflow.corrective.views import show_nonconformance
from aisdata.workflow.records import holdings
from aisdata.workflow.records.checklist import Item
from aisdata.workflow.records.inventory import take_inventory
from aisdata.workflow.records.quality_report import quality_report
from aisdata.workflow.records.surveys import (
    Evidence,
    add_survey,
    assess_survey,
    save_attachment,
    show_survey,
    update_survey,
)
from aisdata.workflow.selection import Selection
from aisdata.workflow.verification import verify_by_sight
from aisdata.workflow.withdrawal import withdraw
from tests.office import obstacle, obstacles, threshold
from tests.workflow.test_keying import RIGHT, job_for, keyed

ALL_ITEMS = [(item, "in the report") for item in Item]


def filed(office, evidence):
    return add_survey(office.operator1, "aerodrome", "25/7", "Firm", "2025-07-01", "zzex", evidence)


def test_a_report_conforms_only_when_whole_and_by_another_person(office):
    volume = office.folder / "volume-2.pdf"
    volume.write_bytes(b"%PDF-1.4 observations")
    number = filed(office, Evidence(ALL_ITEMS[:5], [("observations", volume)]))
    with pytest.raises(RefusedError, match=r"without: quality-control\."):
        assess_survey(office.verifier, number, conforming=True)
    update_survey(office.operator2, number, Evidence([("Quality control", "annex B")]))
    with pytest.raises(RefusedError, match="another person"):
        assess_survey(office.operator1, number, conforming=True)
    with pytest.raises(RefusedError, match="changed since"):
        assess_survey(office.verifier, number, conforming=True, seen_entries=6)
    assess_survey(office.verifier, number, conforming=True)

    shown = show_survey(office.reader, number)
    [evidence] = shown["checklist"][-1]["evidence"]
    assert (shown["status"], shown["nonconformances"]) == ("conforming", [])
    assert evidence["sha256"] == hashlib.sha256(volume.read_bytes()).hexdigest()
    save_attachment(office.reader, number, evidence["attachment"], office.folder / "copy")
    assert (office.folder / "copy").read_bytes() == volume.read_bytes()
    update_survey(office.operator2, number, Evidence([("plan", "a new sheet")]))
    assert show_survey(office.reader, number)["status"] == "to assess"

    office.tamper(
        "UPDATE document_parts SET content = 'other'"
        if not office.store.path
        else "UPDATE document_parts SET content = x'00'"
    )
    with pytest.raises(DamageError):
        save_attachment(office.reader, number, evidence["attachment"], office.folder / "bad")
    assert not (office.folder / "bad").exists()


def test_a_failed_report_opens_a_non_conformance_and_calls_for_a_resurvey(office):
    office.exported()
    number = filed(office, Evidence(ALL_ITEMS, batches=[office.release([threshold()])]))
    office.exported()
    with pytest.raises(InputError, match="--reason"):
        assess_survey(office.verifier, number, conforming=False)
    opened = assess_survey(office.verifier, number, conforming=False, reason="Not calibrated")
    shown = show_nonconformance(office.reader, opened)
    assert (shown["survey"], [e["file"] for e in shown["exports"]]) == (number, ["export3.csv"])
    [section] = quality_report(office.reader)["aerodromes"]
    assert (section["survey_failed"], len(section["nonconformances"])) == (1, 1)

    update_survey(office.operator1, number, Evidence([("quality-control", "certificate 9")]))
    [point] = take_inventory(office.reader)["to_resurvey"]
    assert point["reason"] == "survey report not conforming"
    assess_survey(office.verifier, number, conforming=True)
    assert take_inventory(office.reader)["resurvey"] == 0


def test_the_approver_is_told_of_a_failed_report(sqlite_office):
    office = sqlite_office
    covered, other = office.verified([threshold()]), office.verified([obstacle()])
    number = filed(office, Evidence(ALL_ITEMS, batches=[covered]))
    assess_survey(office.verifier, number, conforming=False, reason="Not calibrated")
    assert approve(office.approver, other, "2606").warnings == []
    [warning] = approve(office.approver, covered, "2606").warnings
    assert "Survey report 1 (25/7)" in warning


def test_a_bad_report_is_not_filed(sqlite_office):
    good = {"--type": "en-route", "--originator": "Firm", "--survey-date": "2025-07-01"}
    for change, words in [
        ({"--type": "marine"}, "geodetic, en-route, aerodrome"),
        ({"--type": "aerodrome"}, "--aerodrome"),
        ({"--survey-date": "July"}, "not a date"),
        ({"--item": "colour=red"}, "receipt, history"),
        ({"--attach": "plan.pdf"}, "ITEM=FILE"),
        ({"--attach": "plan=no-such.pdf"}, "no-such.pdf"),
        ({"--batch": "7"}, "no batch 7"),
    ]:
        options = [word for pair in (good | change).items() for word in pair]
        ran = sqlite_office.run("operator1", "survey", "add", "25/7", *options)
        assert (ran.status, words in ran.err) == (2, True), ran.err
    with pytest.raises(NotFoundError):
        show_survey(sqlite_office.reader, 1)


def test_the_inventory_counts_each_held_point_once(office, monkeypatch):
    monkeypatch.setattr(holdings, "CHUNK_ROWS", 2)
    office.release(obstacles(3))
    office.receive([obstacle(accuracy_m="")])
    reject(office.approver, office.receive([obstacle("NEVER", latitude="50.5")]).batch, "No")
    gone = withdraw(office.operator1, ["MAST2"], "Felled", "now").batch
    verify_by_sight(office.verifier, gone, "Letter")
    approve(office.approver, gone, "now")
    withdraw(office.operator1, ["MAST3"], "Not approved, so still held", "now")
    # A threshold needs 1 m, and EPSG gives this operation 3 m.
    office.receive([threshold()], crs="EPSG:4314", operation="EPSG:1777")

    taken = take_inventory(office.reader)
    assert [taken[k] for k in ("points", "approved", "conforming", "resurvey")] == [3, 1, 1, 2]
    assert [
        (g["kind"], g["datum"], g["points"], g["short"], g["unknown"]) for g in taken["held"]
    ] == [
        ("obstacle", "WGS 84 (assumed)", 2, 0, 1),
        ("threshold", "DHDN", 1, 1, 0),
    ]
    assert {p["ident"]: p["reason"] for p in taken["to_resurvey"]} == {
        "MAST1": "accuracy of position unknown",
        "09": "position not accurate enough",
    }
    limited = take_inventory(office.reader, limit=1)
    assert (limited["resurvey"], len(limited["to_resurvey"])) == (2, 1)
    assert take_inventory(office.reader, Selection(("zzex",)))["points"] == 1
    assert take_inventory(office.reader, Selection(("NONE",)))["held"] == []


def test_the_quality_report_by_aerodrome(office):
    office.release([obstacle(), obstacle("BAD", aerodrome="ZZAB", latitude="95")])
    stand = threshold("A1", kind="stand", latitude="50.032", accuracy_m="2")
    office.release([stand], limitation="Stand A1 is good to 2 m")
    office.release([obstacle("LATER", latitude="50.3")], "2605")
    job = job_for(office)
    keyed(office.operator1, job, RIGHT)
    keyed(office.operator2, job, RIGHT | {"latitude": "500148.17N"})
    approve(office.approver, keyed(office.operator2, job, RIGHT).receipt.batch, "now")
    report_error(office.reader, "ZZEX/A1", "Repainted")

    other, zzex, elsewhere = quality_report(office.reader)["aerodromes"]
    assert (other["aerodrome"], other["points"], len(other["nonconformances"])) == ("ZZAB", 0, 1)
    assert [(c["integrity"], c["conforming"], c["short"]) for c in zzex["classes"]] == [
        ("critical", 1, 0),
        ("routine", 0, 1),
    ]
    assert zzex["limitations"] == [{"limitation": "Stand A1 is good to 2 m", "points": 1}]
    assert [each["source"] for each in zzex["nonconformances"]] == ["reported"]
    assert zzex["keying"] == {
        "jobs": 1,
        "entries": 3,
        "wrong": 1,
        "error_rate_pct": 33.33,
        "wrong_fields": {"latitude": 1},
    }
    assert (elsewhere["points"], elsewhere["keying"]["error_rate_pct"]) == (1, None)
    assert quality_report(office.reader, effective="2605")["aerodromes"][-1]["points"] == 2


def test_each_record_prints(sqlite_office):
    office, page = sqlite_office, sqlite_office.folder / "page.html"
    batch = office.release([threshold(accuracy_m="3")], limitation="<i>Rough</i>")
    filed(office, Evidence([("plan", "<i>Sheet 1</i>")], batches=[batch]))
    for command, words in [
        (["inventory"], "position not accurate enough"),
        (["quality"], "Rough"),
        (["survey", "show", 1], "Sheet 1"),
    ]:
        assert words in office.run("reader", *command, "--report", page).out
        html = page.read_text(encoding="utf-8")
        assert (words in html, "<i>" in html, 'href="/' in html) == (True, False, False)
        assert office.run("reader", *command, "--json").json
    assert office.run("reader", "inventory", "--report", office.location).status == 2
