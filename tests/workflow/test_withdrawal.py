import pytest

from aisdata.model.errors import DeniedError, InputError, NotFoundError, RefusedError
from aisdata.workflow.approval import approve, reject
from aisdata.workflow.batch_views import list_batches
from aisdata.workflow.point_views import point_history
from aisdata.workflow.verification import verify_by_sight
from aisdata.workflow.withdrawal import withdraw
from tests.office import obstacle, obstacles, threshold


def test_a_withdrawn_point_leaves_the_exports_on_its_date(office):
    office.release([*obstacles(2), threshold()])
    batch = withdraw(office.operator1, ["MAST1", "mast1", "ZZEX/9"], "Taken down", "2603").batch
    with pytest.raises(RefusedError, match="not yet verified"):
        approve(office.approver, batch, "2603")
    with pytest.raises(RefusedError, match="another person"):
        verify_by_sight(office.operator1, batch, "Letter 7")
    assert verify_by_sight(office.verifier, batch, "Letter 7").verified == 2
    assert set(office.exported(effective="2603")) == {"MAST1", "MAST2", "09"}
    approve(office.approver, batch, "2603")

    assert set(office.exported(effective="2602")) == {"MAST1", "MAST2", "09"}
    assert set(office.exported(effective="2603")) == {"MAST2"}
    last = point_history(office.reader, "MAST1")[-1]
    assert [change["field"] for change in last["changes"]] == ["withdrawn"]
    assert last["source"]["reason"] == "Taken down"


def test_the_approver_sees_the_date_asked_for(sqlite_office):
    sqlite_office.release([obstacle()])
    ran = sqlite_office.run(
        "operator2", "point", "withdraw", "MAST1", "--reason", "Felled", "--effective", "2702"
    )
    assert ran.status == 0
    shown = sqlite_office.run("approver", "batch", "show", 2).out
    assert "To be withdrawn from 2027-02-18: Felled" in shown


def test_what_cannot_be_withdrawn_leaves_no_batch(sqlite_office):
    office = sqlite_office
    office.release(obstacles(2))
    office.receive([obstacle("NEW", latitude="50.3")])
    first = withdraw(office.operator1, ["MAST2"], "Felled", "2603").batch
    for names, reason, when, error, words in [
        (["MAST1", "NEW"], "Felled", "2603", RefusedError, "reject it in batch 2"),
        (["MAST1", "MAST2"], "Felled", "2603", RefusedError, "already"),
        (["MAST1", "NONE"], "Felled", "2603", NotFoundError, "NONE"),
        (["MAST1"], " ", "2603", InputError, "--reason"),
        (["MAST1"], "Felled", "soon", InputError, "not a date"),
    ]:
        with pytest.raises(error, match=words):
            withdraw(office.operator1, names, reason, when)
    with pytest.raises(DeniedError):
        withdraw(office.reader, ["MAST1"], "Felled", "2603")
    assert len(list_batches(office.reader)) == 3
    reject(office.operator1, first, "Wrong date")
    assert withdraw(office.operator1, ["MAST2"], "Felled", "2604").points == ["obstacle MAST2"]


def test_a_later_approved_version_that_would_bring_the_point_back_is_named(sqlite_office):
    sqlite_office.release([obstacle()])
    sqlite_office.release([obstacle(elevation_m="251")], "2605")
    [warning] = withdraw(sqlite_office.operator1, ["MAST1"], "Felled", "2603").warnings
    assert "2026-05-14" in warning


def test_a_withdrawal_carries_no_unchecked_value_and_can_be_undone(sqlite_office):
    office = sqlite_office
    office.release([obstacle()])
    office.receive([obstacle(elevation_m="251")])
    batch = withdraw(office.operator1, ["MAST1"], "Felled", "2602").batch
    verify_by_sight(office.verifier, batch, "Letter 7")
    approve(office.approver, batch, "2602")
    office.release([obstacle()], "2604")

    history = point_history(office.reader, "MAST1")
    assert [version["elevation_m"] for version in history] == [250.5, 251, 250.5, 250.5]
    assert [len(office.exported(effective=cycle)) for cycle in ("2603", "2604")] == [0, 1]
