import time

import pytest
from playwright.sync_api import expect

from aisdata.web.server import jobs_named, running
from aisdata.workflow.access import log_in_by_token
from aisdata.workflow.people import add_token
from tests.office import obstacles
from tests.publication.packages import listing, set_up
from tests.web.site import May, words

WHO_MAY = {
    "POST /publications/run": May("approver"),
    "POST /publications/{name}/stop": May("approver", "admin"),
    "POST /publications/{name}/resume": May("approver", "admin"),
    "POST /api/v1/publications/run": May("approver"),
}


@pytest.fixture
def out(site, monkeypatch):
    monkeypatch.delenv("AISDATA_SIGNING_KEY", raising=False)
    site.office.release(obstacles(2))
    return set_up(site.office, recipients=("Chart office",))


def test_an_approver_sees_what_is_due_and_issues_it(out, browser_as):
    page = browser_as("approver")
    page.goto("/")
    expect(page.get_by_text("nav-2601 (was due 2025-11-27)")).to_be_visible()
    page.get_by_role("link", name="Publications").click()
    page.get_by_role("link", name="Review what is due").click()
    assert listing(out) == []
    page.get_by_role("button", name="Issue 2 packages").click()
    page.get_by_text("Issued nav-2601, nav-2602.").wait_for()
    page.get_by_text("Issue a cycle now").click()
    page.get_by_label("Cycle").select_option("2603")
    page.get_by_role("button", name="Review").click()
    page.get_by_role("button", name="Issue 1 package").click()
    page.get_by_role("link", name="nav-2601").click()
    page.get_by_role("link", name="Read the changes").click()
    expect(page.get_by_text("MAST2")).to_be_visible()
    assert listing(out) == ["nav-2601", "nav-2602", "nav-2603"]


def test_a_hold_shows_on_the_home_page_until_it_is_stopped(site, out):
    client = site.client("approver")
    (out / "nav-2601").mkdir()
    assert "nav 2601 is held up" in words(client.post("/publications/run"))
    assert "nav held up" in words(site.client("reader").get("/"))
    assert "nav is stopped" in words(client.post("/publications/nav/stop", {"reason": "Moving"}))
    assert "held up" not in words(client.get("/"))
    assert "from cycle 2601" in words(client.post("/publications/nav/resume"))


def test_only_a_file_that_is_as_it_went_out_is_sent(site, out):
    client, files = site.client("approver"), "/publications/packages/nav-2601/files/"
    client.post("/publications/run")
    path = out / "nav-2601" / "nav-2601.csv"
    assert client.get(files + path.name).content == path.read_bytes()
    assert client.get(files + "other.csv").status_code == 404
    path.write_text("ident\n")
    assert "has changed since it went out" in words(client.get(files + path.name))


def test_a_point_names_the_packages_that_carried_it(site, out):
    client = site.client("approver")
    client.post("/publications/run", {"cycle": "2602"})
    [(uuid,)] = site.office.sql("SELECT uuid FROM points WHERE ident = 'MAST2'")
    assert "nav-2602 2 2026-01-05 Chart office" in words(client.get(f"/points/{uuid}"))


def test_a_publishing_token_drives_the_api(site, out):
    api = site.api()
    token = add_token(site.office.approver, "scheduler", publish_only=True)
    api.headers["Authorization"] = f"Bearer {token}"
    assert api.get("/publications").json()["items"][0]["state"] == "late"
    foretold = api.post("/publications/run", json={"cycle": "2605", "dry_run": True}).json()
    assert ([each["package"] for each in foretold["issued"]], listing(out)) == (["nav-2605"], [])
    assert len(api.post("/publications/run").json()["issued"]) == 2
    newest = api.get("/publications/packages", params={"limit": 1}).json()
    assert (newest["items"][0]["package"], newest["next_offset"]) == ("nav-2602", 1)


def test_the_server_publishes_by_itself(site, out):
    token = add_token(site.office.approver, "scheduler", publish_only=True)
    deadline = time.monotonic() + 60
    with running(jobs_named(["publish"]), lambda: log_in_by_token(site.office.store, token)):
        while not (out / "nav-2601").exists() and time.monotonic() < deadline:
            time.sleep(0.05)
    assert listing(out) == ["nav-2601", "nav-2602"]
