import threading

import pytest

from aisdata.web.cookies import LOGIN_COOKIE
from aisdata.web.options import ServerOptions
from aisdata.workflow.access import token_sha256
from aisdata.workflow.people import change_user
from tests.office import PASSWORD
from tests.web.site import May, Site, words

WHO_MAY = {"POST /logout": May("reader")}


def is_in(client):
    return client.get("/", follow_redirects=False).status_code == 200


def test_logging_in_leads_to_the_page_that_was_wanted(site):
    client = site.client()
    assert client.get("/?a=1").url.params["next"] == "/?a=1"
    client.read_csrf("/login")
    for wanted, reached in [("/?a=1", "/?a=1"), ("//a.invalid", "/"), ("/\\a.invalid", "/")]:
        form = {"name": " Reader", "password": PASSWORD, "next": wanted}
        assert client.post("/login", form, follow_redirects=False).headers["location"] == reached
    assert is_in(client)


def test_a_wrong_password_keeps_the_name_and_not_the_password(site):
    reply = site.client().log_in("reader", "not the password")
    assert reply.status_code == 403
    assert "password is wrong" in words(reply)
    assert 'value="reader"' in reply.text
    assert "not the password" not in reply.text


def test_the_login_form_needs_its_own_token(site):
    first, second = site.client(), site.client()
    first.read_csrf("/login")
    form = {"name": "reader", "password": PASSWORD, "csrf": first.csrf}
    assert second.post("/login", form).status_code == 403
    assert first.post("/login", form, headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403


def test_guessing_is_throttled_for_a_while(site):
    client = site.client()
    assert [client.log_in("reader", "wrong").status_code for _ in range(5)] == [403] * 5
    refused = client.log_in("READER", PASSWORD)
    assert (refused.status_code, refused.headers["retry-after"]) == (429, "900")
    assert site.client().log_in("approver", PASSWORD).is_success
    site.office.clock.move(minutes=15)
    assert client.log_in("reader", PASSWORD).is_success


def test_a_login_ends_when_idle_and_after_a_working_day(site):
    busy, idle = site.client("reader"), site.client("reader")
    for hour in range(1, 13):
        site.office.clock.move(hours=1)
        assert is_in(busy) == (hour < 12)
        if hour == 2:
            assert not is_in(idle)


def test_a_new_password_or_a_disabling_ends_a_login_for_good(site):
    reader, approver, verifier = map(site.client, ("reader", "approver", "verifier"))
    admin = site.office.admin
    change_user(admin, "reader", password="another long one")
    change_user(admin, "approver", disabled=True)
    change_user(admin, "approver", disabled=False)
    change_user(admin, "verifier", roles=["operator"])
    assert [is_in(each) for each in (reader, approver, verifier)] == [False, False, True]


def test_two_servers_share_logins_and_logouts(office, tmp_path):
    options = ServerOptions(secret_file=tmp_path / "secret")
    first, second, stranger = Site(office, options), Site(office, options), Site(office)
    client = first.client("reader")
    copy = {"Cookie": f"{LOGIN_COOKIE}={client.cookies[LOGIN_COOKIE]}"}

    def admits(site):
        return site.client().get("/", headers=copy, follow_redirects=False).status_code == 200

    assert [admits(first), admits(second), admits(stranger)] == [True, True, False]
    assert "logged out" in words(client.post("/logout"))
    assert [admits(first), admits(second)] == [False, False]


def test_logging_in_and_reading_do_not_wait_for_a_writer(office):
    client, done = Site(office).client(), []
    thread = threading.Thread(target=lambda: done.append(client.log_in("reader", PASSWORD)))
    with office.store.writing():
        thread.start()
        thread.join(60)
        assert [reply.status_code for reply in done] == [200]


@pytest.mark.parametrize("options", [ServerOptions(), ServerOptions(proxy="127.0.0.1")])
def test_cookies_are_safe(sqlite_office, options):
    client = Site(sqlite_office, options).client()
    client.base_url = "https://testserver" if options.proxy else "http://testserver"
    cookie = client.log_in("reader", PASSWORD).headers["set-cookie"]
    assert "HttpOnly" in cookie and "SameSite=Lax" in cookie
    assert ("Secure" in cookie) == cookie.startswith("__Host-") == bool(options.proxy)


def test_an_edit_of_the_database_gives_no_login(site):
    site.office.tamper(
        "UPDATE users SET password_hash = (SELECT password_hash FROM users WHERE name = 'reader') "
        "WHERE name = 'admin'"
    )
    reply = site.client().log_in("admin", PASSWORD)
    assert reply.status_code == 409
    assert "users: row 1 has been changed" in words(reply)


def test_an_edit_of_the_database_gives_no_token(site):
    site.office.tamper(
        f"INSERT INTO tokens VALUES (1, 1, '{token_sha256('made up')}', 'admin', 'x', '', '', 0)"
    )
    reply = site.api().get("/points", headers={"Authorization": "Bearer made up"})
    assert (reply.status_code, reply.json()["code"]) == (409, "damaged")
