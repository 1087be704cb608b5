"""The scheduled run verifies the store at intervals."""

import pytest

from aisdata.workflow.people import add_token
from aisdata.workflow.publication.running import run_scheduled
from aisdata.workflow.settings import change_setting
from tests.office import aisdata, obstacles

CHECKS = "SELECT count(*) FROM audit_events WHERE action = 'reverify'"
OPENED = "SELECT summary FROM nonconformances WHERE source = 'damage'"


def test_the_store_is_verified_at_the_set_interval(sqlite_office):
    office, counts = sqlite_office, []
    change_setting(office.admin, "reverify-days", "7")
    for days in (0, 0, 6, 1, 1):
        office.clock.move(days=days)
        assert run_scheduled(office.approver).ok
        counts += office.sql(CHECKS)[0]
    assert counts == [1, 1, 1, 2, 2]
    change_setting(office.admin, "reverify-days", "0")
    office.clock.move(days=400)
    assert (run_scheduled(office.approver).ok, office.sql(CHECKS)) == (True, [(2,)])


def test_damage_opens_one_nonconformance_and_fails_every_run_until_mended(office):
    office.release(obstacles(1))
    assert run_scheduled(office.approver).ok
    office.tamper("UPDATE batches SET reason = 'x'")
    assert run_scheduled(office.approver).ok
    office.clock.move(days=1)
    for _ in range(2):
        done = run_scheduled(office.approver)
        assert (done.ok, done.damage.endswith("See non-conformance 1")) == (False, True)
    [(summary,)] = office.sql(OPENED)
    assert ("batches: row 1 has been changed" in summary, office.sql(CHECKS)) == (True, [(2,)])
    office.tamper("UPDATE batches SET reason = ''")
    assert run_scheduled(office.approver).ok


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE users SET roles = 'reader' WHERE name = 'approver'",
        "UPDATE tokens SET label = 'x'",
        "INSERT INTO settings VALUES (9, 1, 'reverify-days', '0')",
    ],
)
def test_damage_to_users_or_settings_opens_one_at_once(sqlite_office, edit):
    office = sqlite_office
    token = add_token(office.approver, "scheduler", publish_only=True)
    login = {"AISDATA_DB": office.location, "AISDATA_TOKEN": token}
    assert aisdata("publish", "run", **login).status == 0
    office.tamper(edit)
    ran = aisdata("publish", "run", **login)
    assert (ran.status, "See non-conformance 1" in ran.err, len(office.sql(OPENED))) == (1, True, 1)
