from aisdata.workflow.approval import approve
from aisdata.workflow.calculation.options import CONSTRUCTIONS
from tests.web.site import May, words
from tests.workflow.test_calculation import MOVED, chain, runway, vor

WHO_MAY = {
    "POST /calculations/{name}": May("operator", path="/calculations/radials"),
    "POST /calculations/recompute": May("operator"),
    "POST /api/v1/calculations/recompute": May("operator", json={}),
} | {f"POST /api/v1/calculations/{name}": May("operator") for name in CONSTRUCTIONS}


def test_calculating_verifying_and_recomputing_in_a_browser(site, browser_as):
    site.office.release([vor()])
    page = browser_as("operator1")
    page.goto("/calculations")
    page.get_by_role("link", name="bearing-distance").click()
    for name, text in {"station": "EXA", "bearing": "0", "distance": "60NM", "ident": "A"}.items():
        page.fill(f"[name={name}]", text)
    page.get_by_role("button", name="Show the result").click()
    assert "which north" in page.inner_text("main")
    page.fill("[name=bearing]", "0T")
    page.get_by_role("button", name="Show the result").click()
    assert "50°59′56" in page.inner_text("main")  # a degree is 111.24 km here
    assert len(site.office.sql("SELECT id FROM batches")) == 1
    page.get_by_role("button", name="Calculate and store").click()
    page.get_by_role("button", name="Verify by recomputing").click()
    assert "1 point verified" in page.inner_text("main")

    approve(site.office.approver, 2, "now", limitation="Calculated")
    site.office.release([vor(latitude=MOVED)], "2603")
    page.goto("/")
    page.get_by_role("link", name="See why, and recompute").click()
    page.get_by_role("button", name="Recompute into a new batch").click()
    assert "1 point recomputed, to be approved from 2026-03-19" in page.inner_text("main")


def test_a_points_page_has_its_recipe_and_its_dependants(site):
    chain(site.office)
    site.office.release([vor(latitude=MOVED)])
    client = site.client("reader")
    said = words(client.get("/points/ALPHA"))
    for part in ("differs in latitude", "Station vor EXA", "Bearing 090M", "waypoint BRAVO"):
        assert part in said
    assert "2 stale points" in words(client.get("/"))


def test_every_construction_has_a_form(site):
    site.office.release(runway())
    client = site.client("operator2")
    assert all(client.get(f"/calculations/{name}").is_success for name in CONSTRUCTIONS)
    reply = client.post("/calculations/arp", {"aerodrome": "ZZEX", "runway": "9, 27"})
    assert "008°34′12.0000″E" in words(reply)


def test_the_api(site):
    site.office.release([vor()])
    api = site.api("operator1")
    given = {"station": "EXA", "bearing": "0T", "distance": "1NM", "ident": "A"}
    tried = api.post("/calculations/bearing-distance?dry_run=true", data=given).json()
    assert (tried["batch"], tried["points"][0]["longitude"]) == (None, 8)
    assert api.post("/calculations/bearing-distance", data=given).json()["batch"] == 2
    assert (
        api.post("/batches/2/verify", data={"recomputed": "true"}).json()["method"]
        == "own-recomputed"
    )
    site.office.release([vor(latitude=MOVED)])
    assert [point["ident"] for point in api.get("/calculations/stale").json()["items"]] == ["A"]
    assert api.get("/points/EXA/impact").json()["dependants"][0]["stale"]
    assert api.post("/calculations/recompute", json={}).json()["batch"] == 4
