import re

import pytest

from tests.web.site import May, words
from tests.web.test_roles import ROUTES

CELLS = {"ident": "MAST1", "latitude": "50.1234567", "longitude": "8.7654321"}
CELLS |= {"elevation_m": "271.83"}
JOB = {"originator": "Survey office", "reference": "Report 1", "kind": "obstacle"}
REASON = {"reason": "wrong report"}

WHO_MAY = {
    "POST /jobs": May("operator"),
    "POST /api/v1/jobs": May("operator"),
    "POST /jobs/{job_id}/remove": May("operator"),
    "DELETE /api/v1/jobs/{job_id}/entries": May("operator", params={"key": "x"}),
}
for _action, _body in [
    *((action, {"cells": {}}) for action in ("check", "entries")),
    *((action, REASON) for action in ("release", "abandon")),
    ("finish", None),
]:
    WHO_MAY[f"POST /jobs/{{job_id}}/{_action}"] = May("operator")
    WHO_MAY[f"POST /api/v1/jobs/{{job_id}}/{_action}"] = May("operator", json=_body)


def form(cells):
    return {f"cell.{name}": text for name, text in cells.items()} | {"page": "/jobs/1/key"}


def test_nothing_shows_the_first_keying_to_the_second_operator(site):
    first = site.api("operator1")
    first.post("/jobs", data=JOB)
    first.post("/jobs/1/entries", json={"cells": CELLS | {"ident": "SECRET1"}})
    # As typed, and as read: 50°07′24.444″N 008°45′55.556″E
    values = re.compile(r"SECRET1|1234567|7654321|271\.83|24\.44|55\.55")
    assert len(set(values.findall(first.get("/jobs/1").text))) == 6
    pages, api = site.client("operator2"), site.api("operator2")

    def everything():
        for route in (route for route in ROUTES if route.startswith("GET")):
            path = re.sub(r"{\w+}", "1", route.split()[1])
            yield (api if "/api/" in path else pages).get(f"http://testserver{path}").text
        # Keying the same position must not draw a finding that names the first operator's point.
        checked = api.post("/jobs/1/check", json={"cells": CELLS}).json()
        yield str(checked["findings"])
        key = api.post("/exports", json={"format": "csv"}).json()
        yield api.get(f"/exports/{key['export']}/{key['file']}").text

    def leaks():
        return {found for text in everything() for found in values.findall(text)}

    assert leaks() == set()
    first.post("/jobs/1/finish")
    assert leaks() == set()
    pages.post("/jobs/1/entries", form(CELLS | dict.fromkeys(list(CELLS)[1:], "9")))
    assert leaks() == set()
    pages.post("/jobs/1/finish")
    assert "SECRET1" in leaks()


def test_keying_works_without_scripts(site):
    client = site.client("operator2")
    client.post("/jobs", JOB | {"field": "elevation_m"})
    refused = client.post("/jobs/1/entries", form(CELLS | {"latitude": "95"}))
    assert refused.status_code == 400
    assert 'value="8.7654321"' in refused.text
    assert "Saved: Ident MAST1" in words(client.post("/jobs/1/entries", form(CELLS)))
    assert "keyed 0 points" in words(client.post("/jobs/1/remove", {"key": "obstacle:::MAST1"}))
    assert "released" in words(client.post("/jobs/1/release", REASON))
    assert "50.1234567" in words(client.post("/jobs/1/abandon", REASON))


def test_double_keying_by_the_api(site):
    first, second = site.api("operator1"), site.api("operator2")
    assert first.post("/jobs", data=JOB).json()["fields"] == list(CELLS)
    unreadable = first.post("/jobs/1/entries", json={"cells": CELLS | {"latitude": "95"}})
    assert (unreadable.status_code, unreadable.json()["code"]) == (400, "invalid")
    for api, elevation, unsettled in ((first, "271.83", 0), (second, "217.83", 1), (first, "", 0)):
        cells = CELLS | {"elevation_m": elevation or "217.83"}
        assert api.post("/jobs/1/entries", json={"cells": cells}).json()["saved"]
        assert api.post("/jobs/1/finish").json()["unsettled"] == unsettled
    assert first.get("/points/MAST1").json()["elevation_m"] == 217.83


@pytest.mark.parametrize(
    ("name", "content", "media_type", "disposition"),
    [
        ("scan.pdf", b"%PDF-1.4\n\0", "application/pdf", "inline"),
        ("scan.pdf", b"<html><script>1</script>", "text/plain", "inline"),
        ("scan.svg", b"<svg xmlns='http://www.w3.org/2000/svg'/>", "text/plain", "inline"),
        ("scan.html", b"MZ\0\0", "application/octet-stream", "attachment"),
    ],
)
def test_an_attachment_is_never_served_as_a_page(site, name, content, media_type, disposition):
    client = site.client("operator2")
    client.post("/jobs", JOB, files={"attach": (name, content, "text/html")})
    reply = client.get("/jobs/1/source")
    assert reply.content == content
    assert reply.headers["content-type"].startswith(media_type)
    assert reply.headers["content-disposition"].startswith(disposition)
    assert reply.headers["x-content-type-options"] == "nosniff"
    assert "default-src 'none'" in reply.headers["content-security-policy"]


def test_a_refusal_is_seen_even_if_its_form_is_gone(site):
    first, second = site.client("operator1"), site.client("operator2")
    first.post("/jobs", JOB | {"field": "elevation_m"})
    first.post("/jobs/1/entries", form(CELLS))
    refused = second.post("/jobs/1/entries", form(CELLS))
    assert refused.status_code == 409
    assert "Not done operator1 is keying job 1." in words(refused)
