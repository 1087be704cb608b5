import pytest

from aisdata.model.errors import DeniedError, InputError, RefusedError
from aisdata.workflow.access import log_in, log_in_by_token
from aisdata.workflow.auditing import audit_log
from aisdata.workflow.batch_views import list_batches
from aisdata.workflow.people import add_token, add_user, change_user, list_tokens, revoke_token
from aisdata.workflow.settings import change_setting, list_settings
from tests.office import PASSWORD


def test_logging_in(office):
    assert log_in(office.store, "Reader", PASSWORD).name == "reader"
    for name, password in [("reader", "wrong"), ("nobody", PASSWORD), ("re\0ader", PASSWORD)]:
        with pytest.raises(DeniedError, match="name or the password"):
            log_in(office.store, name, password)


def test_a_disabled_user_is_out_at_once(office):
    token = add_token(office.reader, "laptop")
    change_user(office.admin, "reader", disabled=True)
    for attempt in (
        lambda: list_batches(office.reader),
        lambda: log_in(office.store, "reader", PASSWORD),
        lambda: log_in_by_token(office.store, token),
    ):
        with pytest.raises(DeniedError):
            attempt()


def test_people_change_their_own_password_and_nothing_else(office):
    change_user(office.reader, "reader", password="another long one")
    assert log_in(office.store, "reader", "another long one")
    for name, change in [("reader", {"roles": ["admin"]}), ("admin", {"password": "taken over"})]:
        with pytest.raises(DeniedError):
            change_user(office.reader, name, **change)
    assert "argon2" not in str(audit_log(office.reader))


def test_the_last_administrator_stays(office):
    with pytest.raises(RefusedError, match="last administrator"):
        change_user(office.admin, "admin", roles=["reader"])


@pytest.mark.parametrize(
    ("name", "role", "password", "message"),
    [
        ("two words", "reader", PASSWORD, "cannot be a user's name"),
        ("new", "boss", PASSWORD, "use one of: reader"),
        ("new", "reader", "short", "too short"),
        ("READER", "reader", PASSWORD, "exists"),
    ],
)
def test_a_bad_user_is_refused(sqlite_office, name, role, password, message):
    with pytest.raises((InputError, RefusedError), match=message):
        add_user(sqlite_office.admin, name, [role], password)


def test_a_token_ends_by_expiry_or_revocation(office):
    expiring, revoked = add_token(office.reader, "a", days=1), add_token(office.reader, "b")
    assert log_in_by_token(office.store, expiring) == log_in_by_token(office.store, revoked)
    revoke_token(office.reader, "b")
    office.clock.move(days=1)
    for token in (expiring, revoked):
        with pytest.raises(DeniedError):
            log_in_by_token(office.store, token)
    assert [token["label"] for token in list_tokens(office.reader)] == ["a"]


def test_a_publishing_token_can_do_nothing_else(office):
    actor = log_in_by_token(office.store, add_token(office.approver, "cron", publish_only=True))
    for attempt in (lambda: list_batches(actor), lambda: add_token(actor, "wider")):
        with pytest.raises(DeniedError, match="can only publish"):
            attempt()


def test_settings_are_checked_and_can_be_restored(office):
    assert change_setting(office.admin, "catalogue", "eurocontrol").startswith("eurocontrol")
    change_setting(office.admin, "lead-days", "56")
    change_setting(office.admin, "lead-days", "")
    assert list_settings(office.reader)["lead-days"] == "42"
    for name, value in [
        ("lead-days", "soon"),
        ("colour", "red"),
        ("verification.critical", "trust"),
        ("threshold.unheard-of", "1"),
        ("catalogue", "missing.toml"),
        ("target-epoch", "25"),
        ("target-frame", "no such frame"),
    ]:
        with pytest.raises(InputError):
            change_setting(office.admin, name, value)
    with pytest.raises(DeniedError):
        change_setting(office.approver, "lead-days", "1")
