import re

from aisdata.workflow.access import log_in
from tests.office import PASSWORD, obstacle, obstacles
from tests.web.site import May, words
from tests.web.test_roles import ROUTES

ADMIN = May("admin")
WHO_MAY = {
    "GET /users": ADMIN,
    "GET /users/{name}": ADMIN,
    "GET /api/v1/users": ADMIN,
    "POST /users": ADMIN,
    "POST /users/{name}": ADMIN,
    "POST /settings": ADMIN,
    "POST /api/v1/users": May("admin", json={"name": "", "roles": [], "password": ""}),
    "PATCH /api/v1/users/{name}": May("admin", json={"disabled": True}),
    "PUT /api/v1/settings/{name}": May("admin", json={"value": ""}),
    "POST /account/password": May("reader"),
    "POST /account/tokens": May("reader"),
    "POST /account/tokens/revoke": May("reader"),
    "POST /exports": May("reader"),
    "POST /api/v1/exports": May("reader", json={"format": "none"}),
}
NEW = {"password": "another long one", "password_again": "another long one"}


def test_users_text_stays_text_and_no_page_has_inline_script_or_style(site):
    text = "<b>\"'&"
    client, api = site.client("operator1"), site.api("operator1")
    stated = {"originator": text, "reference": text, "method": text, "reason": text}
    rows = [obstacle(text, name=text, aerodrome=text, note=text), obstacle("B", latitude=text)]
    api.post(
        "/batches", data=stated, files={"file": ("a.csv", site.office.table(rows).read_bytes())}
    )
    api.post("/jobs", data=stated | {"kind": "obstacle"})
    api.post("/jobs/1/entries", json={"cells": {"ident": text, "latitude": "1", "longitude": "1"}})
    [point] = api.get("/points").json()["items"]
    paths = [re.sub(r"{\w+}", "1", r.split()[1]) for r in ROUTES if re.match("GET /(?!api/)", r)]
    pages = [client.get(path) for path in (*paths, f"/points/{point['uuid']}")]
    pages = [page for page in pages if "html" in page.headers["content-type"]]
    assert sum("&lt;b&gt;" in page.text for page in pages) >= 7
    for page in pages:
        assert text not in page.text and '<b>"' not in page.text, page.url
        if "'sha256-" not in (policy := page.headers["content-security-policy"]):
            assert not re.search(r"<style|<script(?![^>]* src=)| style=| on\w+=|//\w+\.", page.text)
            assert "unsafe" not in policy


def test_changing_ones_own_password_needs_the_old_one_and_ends_other_logins(site):
    here, elsewhere = site.client("reader"), site.client("reader")
    assert here.post("/users/reader", NEW | {"role": "reader"}).status_code == 400
    assert "is wrong" in words(here.post("/account/password", NEW | {"current_password": "no"}))
    assert "is changed" in words(
        here.post("/account/password", NEW | {"current_password": PASSWORD})
    )
    assert elsewhere.get("/").url.path == "/login"
    assert log_in(site.office.store, "reader", NEW["password"]).name == "reader"


def test_a_token_is_shown_once_and_can_be_revoked(site):
    client, api = site.client("reader"), site.api()
    secret = re.search(r"aisdata_[\w-]{40,}", client.post("/account/tokens", {"label": "GIS"}).text)
    api.headers["Authorization"] = f"Bearer {secret[0]}"
    assert api.get("/points").status_code == 200
    assert secret[0] not in client.get("/account").text
    client.post("/account/tokens/revoke", {"label": "GIS"})
    assert api.get("/points").status_code == 401


def test_an_administrator_keeps_users_and_settings(site, tmp_path):
    client, api = site.client("admin"), site.api("admin")
    client.post("/users", NEW | {"name": "operator3", "role": ["operator", "verifier"]})
    assert "operator3 operator, verifier" in words(client.get("/users"))
    assert "operator3 disabled reader" in words(
        client.post("/users/operator3", {"role": "reader", "disabled": "true"})
    )
    assert "is now 56" in words(client.post("/settings", {"name": "lead-days", "value": "56"}))
    assert 'value="56"' in client.get("/settings?name=lead-days").text
    for name in ("boundary", "catalogue"):
        refusal = api.put(f"/settings/{name}", json={"value": str(tmp_path / "own")}).json()
        assert "is read from a file" in refusal["error"]


def test_the_audit_page_names_damage_and_nothing_damaged_is_exported(site):
    site.office.release(obstacles(1))
    client = site.client("reader")
    assert "The store is intact" in words(client.get("/audit/verify"))
    site.office.tamper("UPDATE versions SET latitude_uas = latitude_uas + 1")
    assert "obstacle MAST1: its record gives CRC-32Q" in words(client.get("/audit/verify"))
    assert "damaged" in words(client.post("/exports", {"format": "csv", "page": "/exports"}))
