import re

import pytest
from sqlalchemy import event

from aisdata.workflow import plan_view
from aisdata.workflow.approval import reject
from aisdata.workflow.batch_views import show_batch
from aisdata.workflow.point_views import list_points
from aisdata.workflow.review import review_batch
from aisdata.workflow.selection import Selection
from tests.office import obstacle, obstacles, threshold
from tests.web.site import May, Site, words

APPROVAL = {"effective": "now", "seen_decisions": 99}
WHO_MAY = {
    "POST /batches/{batch_id}/verify": May("verifier"),
    "POST /api/v1/batches/{batch_id}/verify": May("verifier"),
    "POST /batches/{batch_id}/approve": May("approver", data=APPROVAL),
    "POST /api/v1/batches/{batch_id}/approve": May("approver", json=APPROVAL),
    "POST /batches/{batch_id}/reject": May("operator", "verifier", "approver"),
    "POST /api/v1/batches/{batch_id}/reject": May(
        "operator", "verifier", "approver", json={"reason": ""}
    ),
}


def hidden(page, action):
    """What the page's form would send without any typing."""
    form = re.search(rf'action="{action}".*?</form>', page.text, re.DOTALL)[0]
    return dict(re.findall(r'type="hidden" name="(\w+)" value="(.*?)"', form))


def plan_of(office, batch, window=None):
    return plan_view.plan_view(office.reader, review_batch(office.reader, batch), window)


def test_what_moved_is_listed_the_furthest_first(office):
    office.release(obstacles(3))
    one, two, three = obstacles(3)
    # A thousandth of a degree of latitude is 111.23 m at 50°.
    rows = [one | {"latitude": "50.1001"}, two | {"elevation_m": "251"}]
    office.receive([*rows, three | {"latitude": "50.103"}, obstacle("NEW", longitude="8.6")])
    site = Site(office)
    changes = site.api("reader").get("/batches/2/changes").json()["items"]
    assert [(each["ident"], round(each["distance_m"], 1)) for each in changes] == [
        ("MAST3", 111.2),
        ("MAST1", 11.1),
        ("MAST2", 0),
    ]
    page = words(site.client("reader").get("/batches/2"))
    assert "1 new 3 changed, 2 of them moved" in page
    assert "Elevation (m) 250.5 → 251" in page
    roles = {mark.ident: mark.role for mark in plan_of(office, 2).marks}
    assert roles == {"MAST1": "moved", "MAST2": "changed", "MAST3": "moved", "NEW": "new"}


def test_points_set_aside_stay_aside_across_pages_and_are_left_out(site):
    site.office.verified(obstacles(30))
    client = site.client("approver")
    page = client.get("/batches/1")
    for link in ('aria-label="Set aside MAST2"', ">Next"):
        address = re.search(rf'href="([^"]*)" ?{link}', page.text)[1]
        page = client.get(address.replace("&amp;", "&"))
    done = client.post(
        "/batches/1/approve", hidden(page, "/batches/1/approve") | {"effective": "now"}
    )
    assert "29 points approved" in words(done)
    assert "MAST2" not in site.office.exported()
    form = hidden(client.get(page.url), "/batches/1/reject") | {"reason": "gone"}
    assert "1 point rejected" in words(client.post("/batches/1/reject", form))


def test_an_approval_of_a_batch_that_has_changed_is_refused_and_nothing_typed_is_lost(site):
    site.office.verified(obstacles(2))
    client = site.client("approver")
    form = hidden(client.get("/batches/1"), "/batches/1/approve")
    reject(site.office.verifier, 1, "gone", ["MAST1"])
    refused = client.post("/batches/1/approve", form | {"effective": "2603", "limitation": "Mind"})
    assert refused.status_code == 409
    assert "has changed since you saw it" in words(refused)
    assert 'value="2603"' in refused.text and 'value="Mind"' in refused.text
    counts = show_batch(site.office.reader, 1)
    assert [counts[name] for name in ("verified", "approved", "rejected")] == [1, 0, 1]


def test_the_three_ways_to_verify(site):
    office, client = site.office, site.client("verifier")
    office.receive(obstacles(3))
    assert "To verify Batch 1" in words(client.get("/"))
    by_crc = client.post("/batches/1/verify", {"origin_crc": "true", "page": "/batches/1"})
    assert "came with no checksum" in words(by_crc)
    copy = office.table([*obstacles(2), obstacle("MAST3", latitude="50.103")])
    compared = words(client.post("/batches/1/verify", files={"file": ("b.csv", copy.read_bytes())}))
    assert "2 points verified (second-copy)" in compared and "111 m" in compared
    assert "1 point verified" in words(client.post("/batches/1/verify", {"sighted": "Report 1"}))
    assert "Batch 1" not in words(client.get("/"))
    assert "To approve Batch 1" in words(site.client("approver").get("/"))
    assert "Batch 1" not in words(site.client("operator1").get("/"))


@pytest.mark.parametrize("west", [8.99, 179.99])
def test_the_plan_has_north_up_and_a_true_scale_across_the_antimeridian(sqlite_office, west):
    east = (west + 0.02 + 180) % 360 - 180
    ends = [
        threshold(ident, latitude="0.00000000", longitude=f"{longitude:.8f}")
        for ident, longitude in (("09", west), ("27", east))
    ]
    sqlite_office.verified(ends)
    mast = obstacle(aerodrome="ZZEX", latitude="0.0100000", longitude=f"{east:.7f}")
    plan = plan_of(sqlite_office, sqlite_office.receive([mast]).batch)
    at = {mark.ident: mark for mark in plan.marks}
    metres_per_pixel = plan.scale_bar[0] / plan.scale_bar[1]
    # At the equator a degree is 111,319.5 m of longitude and 110,574.3 m of latitude.
    assert (at["27"].x - at["09"].x) * metres_per_pixel == pytest.approx(2226.39, abs=0.01)
    assert (at["27"].y - at["MAST1"].y) * metres_per_pixel == pytest.approx(1105.74, abs=0.01)
    assert (at["09"].role, at["MAST1"].role, len(plan.runways)) == ("held", "new", 1)


def test_the_plan_follows_what_is_verified_around_it(sqlite_office):
    batch = sqlite_office.receive([obstacle(aerodrome="ZZEX")]).batch
    assert [mark.role for mark in plan_of(sqlite_office, batch).marks] == ["new"]
    sqlite_office.verified([obstacle("MAST2", aerodrome="ZZEX", latitude="50.1005000")])
    assert [mark.role for mark in plan_of(sqlite_office, batch).marks] == ["held", "new"]


def test_a_crowded_plan_is_thinned_and_keeps_its_stray(sqlite_office):
    crowd = [obstacle(f"M{n}", latitude=f"{50 + n / 5000:.7f}") for n in range(1500)]
    batch = sqlite_office.receive([*crowd, obstacle("STRAY", longitude="9.0000000")]).batch
    plan = plan_of(sqlite_office, batch)
    columns = [x for x, _ in plan.dots["new"]]
    assert plan.visible == 1501 and len(columns) < 100
    assert sum(x > plan_view.WIDTH_PX / 2 for x in columns) == 1
    near = plan_of(sqlite_office, batch, plan_view.Window(50.1, 9.0, 1000))
    assert [mark.ident for mark in near.marks] == ["STRAY"]


def test_finding_and_showing_a_point_cost_no_more_in_a_larger_store(site):
    """Counted in SQLite's own instructions."""
    office, client, steps = site.office, site.client("reader"), []

    @event.listens_for(office.store.engine, "checkout")
    def count(driver, *_):
        driver.set_progress_handler(lambda: steps.append(1), 100)

    def cost_with(first, last):
        rows = [obstacle(f"M{n:05}", latitude=f"{50 + n / 5000:.7f}") for n in range(first, last)]
        reject(office.verifier, office.receive(rows).batch, "gone", [f"M{first:05}"])
        steps.clear()
        for path in ("/points", "/points?search=m", "/points?search=m&kind=obstacle"):
            assert "M00049" in client.get(path).text
        assert "No point matches" in client.get("/points?search=ZZEX/09").text
        assert "Its story" in client.get(f"/points/M{last - 1:05}").text
        return len(steps)

    assert cost_with(0, 2500) * 1.2 > cost_with(2500, 10_000)


def test_a_search_pages_through_every_way_of_matching_once(office):
    at_field = [
        obstacle(ident, aerodrome="MA", longitude=f"8.{n}") for n, ident in enumerate("AZM")
    ]
    office.receive([*obstacles(3), *at_field, obstacle("MAX", aerodrome="MA", longitude="8.7")])
    pages = (list_points(office.reader, "ma", Selection(), limit=2, offset=n) for n in (0, 2, 4, 6))
    idents = [point["ident"] for page in pages for point in page]
    assert idents == ["A", "M", "MAST1", "MAST2", "MAST3", "MAX", "Z"]


def test_a_search_takes_a_full_name(sqlite_office):
    sqlite_office.receive([threshold(), obstacle("A/B")])
    ends, mast = list_points(sqlite_office.reader)
    names = {"zzex/9": ends, "threshold:ZZ/RWY 09": ends, "obstacle:a/b": mast}
    for name, point in (names | {mast["uuid"].upper(): mast}).items():
        assert list_points(sqlite_office.reader, name) == [point]
