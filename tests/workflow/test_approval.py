import json

import pytest

from aisdata.model.errors import DeniedError, RefusedError
from aisdata.workflow.approval import approve, reject
from aisdata.workflow.auditing import audit_log
from aisdata.workflow.batch_views import show_batch
from aisdata.workflow.exporting import export_file
from aisdata.workflow.selection import Selection
from tests.office import obstacle, obstacles, threshold


def elevation(office, **when):
    return office.exported(**when).get("MAST1", {}).get("elevation_m")


def test_the_approver_is_never_the_person_who_entered_the_data(office):
    batch = office.verified([obstacle()])
    with pytest.raises(RefusedError, match="another person"):
        approve(office.operator1, batch, "now")
    assert audit_log(office.reader)[0].action == "approve-refused"
    with pytest.raises(DeniedError):
        approve(office.verifier, batch, "now")
    assert office.exported() == {}


def test_a_shortfall_needs_a_limitation_which_travels(office):
    batch = office.verified([obstacle(accuracy_m="")])
    with pytest.raises(RefusedError, match="--limitation"):
        approve(office.approver, batch, "now", limitation=" ")
    approve(office.approver, batch, "now", limitation="Accuracy not stated")
    assert office.exported()["MAST1"]["limitation"] == "Accuracy not stated"
    [manifest] = office.folder.glob("*.manifest.json")
    assert json.loads(manifest.read_text())["limitations"] == ["Accuracy not stated"]


def test_a_point_left_out_can_be_approved_later(office):
    batch = office.verified(obstacles(3))
    assert approve(office.approver, batch, "now", leave_out=["MAST2"]).left_out == 1
    assert set(office.exported()) == {"MAST1", "MAST3"}
    assert show_batch(office.reader, batch)["status"] == "to approve"
    assert approve(office.approver, batch, "now").approved == 1
    with pytest.raises(RefusedError, match="nothing left"):
        approve(office.approver, batch, "now")


def test_both_clocks_answer_for_the_past(office):
    office.release([obstacle(elevation_m="100")], "2602")  # 19 February
    office.release([obstacle(elevation_m="102")], "2604")  # 16 April
    office.clock.move(days=10)
    office.release([obstacle(elevation_m="101")], "2602")

    assert elevation(office, effective="2026-02-18") is None
    assert elevation(office, effective="2026-02-19") == "101"
    assert elevation(office, effective="2604") == "102"
    assert elevation(office, effective="2602", as_recorded="2026-01-10") == "100"
    assert elevation(office, effective="2602", as_recorded="2026-01-01") is None


def test_approval_warns_of_the_lead_time_and_of_a_later_version(office):
    assert approve(office.approver, office.verified([obstacle()]), "2603").warnings == []
    urgent = approve(office.approver, office.verified([obstacle(elevation_m="251")]), "2601")
    lead, later = urgent.warnings
    assert "2026-01-22 is inside the lead time of 42 days" in lead
    assert "approved from 2026-03-19" in later


def test_a_stale_approval_is_refused(office):
    older = office.verified([obstacle(elevation_m="100")])
    office.release([obstacle(elevation_m="101")])
    with pytest.raises(RefusedError, match="out of date"):
        approve(office.approver, older, "now")
    assert elevation(office) == "101"


def test_a_batch_that_changed_under_review_is_not_approved(office):
    batch = office.verified(obstacles(2))
    seen = len(show_batch(office.reader, batch)["decisions"])
    reject(office.verifier, batch, "Demolished", ["MAST2"])
    with pytest.raises(RefusedError, match="changed since you saw it"):
        approve(office.approver, batch, "now", seen_decisions=seen)


def test_a_future_change_can_be_abandoned_until_it_takes_effect(office):
    past = office.release([obstacle(elevation_m="100")])
    future = office.release([obstacle(elevation_m="101")], "2604")
    with pytest.raises(DeniedError):
        reject(office.verifier, future, "Works postponed")
    office.clock.move(days=1)
    assert reject(office.approver, future, "Works postponed")["abandoned"] == 1
    assert elevation(office, effective="2604") == "100"
    assert elevation(office, effective="2604", as_recorded="2026-01-05T12:00") == "101"
    with pytest.raises(RefusedError, match="in force already"):
        reject(office.approver, past, "Too late")


def test_an_operator_rejects_only_their_own_batch(office):
    with pytest.raises(DeniedError):
        reject(office.operator2, office.receive([obstacle()]).batch, "Not mine")


def test_an_export_takes_a_selection_and_is_in_the_trail(office):
    office.release([obstacle(), threshold()])
    assert set(office.exported(selection=Selection(aerodromes=("zzex",)))) == {"09"}
    result = export_file(office.reader, "csv", office.folder / "all.csv")
    event = audit_log(office.reader)[0]
    assert (event.action, event.details["sha256"], result.points) == ("export", result.sha256, 2)
