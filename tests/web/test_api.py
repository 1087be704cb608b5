import hashlib
from unittest import mock

from aisdata.web.site import API
from tests.office import obstacles
from tests.web.site import Site
from tests.web.test_roles import ROUTES


def test_from_import_to_a_downloaded_export(office):
    site, delivery = Site(office), office.table(obstacles(3)).read_bytes()
    checksum = ("a.csv.sha256", hashlib.sha256(delivery).hexdigest())
    files = {"file": ("a.csv", delivery), "beside": checksum}
    receipt = site.api("operator2").post("/batches", data={"originator": "Ministry"}, files=files)
    assert (receipt.status_code, receipt.json()["accepted"]) == (201, 3)
    verified = site.api("verifier").post("/batches/1/verify", data={"origin_crc": "true"})
    assert verified.json()["verified"] == 3
    approval = {"effective": "now", "leave_out": ["MAST2"], "seen_decisions": 1}
    assert site.api("approver").post("/batches/1/approve", json=approval).json()["approved"] == 2
    reader = site.api("reader")
    assert reader.get("/batches/1/source").content == delivery
    assert (
        reader.get("/points/MAST1").json()
        == office.run("reader", "point", "show", "MAST1", "--json").json
    )
    export = reader.post("/exports", json={"format": "csv"}).json()
    address = f"/exports/{export['export']}/{export['file']}"
    assert hashlib.sha256(reader.get(address).content).hexdigest() == export["sha256"]
    assert export["points"] == 2
    assert site.api("approver").get(address).status_code == 404
    assert reader.get("/audit/verify").json()["ok"]


def test_paging_reaches_every_item_once(site):
    site.office.receive(obstacles(4))
    api = site.api("reader")
    first = api.get("/points?limit=2").json()
    last = api.get("/points", params={"limit": 2, "offset": first["next_offset"]}).json()
    assert [each["ident"] for each in first["items"] + last["items"]] == [
        f"MAST{n}" for n in (1, 2, 3, 4)
    ]
    assert last["next_offset"] is None


def test_every_failure_has_one_shape(office):
    site = Site(office)
    api, as_json = site.api("approver"), {"Content-Type": "application/json"}
    office.receive(obstacles(1))
    with mock.patch("aisdata.workflow.batch_views.list_batches", side_effect=KeyError("private")):
        fault = api.get("/batches")
    for reply, status, code in [
        (site.api().get("/points"), 401, "unauthenticated"),
        (site.client("reader").get(f"{API}/points"), 401, "unauthenticated"),
        (api.get("/users"), 403, "denied"),
        (api.get("/nothing"), 404, "not-found"),
        (api.get(f"/batches/{10**30}"), 404, "not-found"),
        (api.delete("/points"), 405, "method-not-allowed"),
        (api.get("/batches/one"), 400, "invalid"),
        (api.get("/points?limit=0"), 400, "invalid"),
        (api.get("/points?kind=tree"), 400, "invalid"),
        (api.get("/points?aerodrom=ZZEX"), 400, "invalid"),
        (api.get("/audit?by=%00"), 400, "invalid"),
        (api.post("/exports", content="{", headers=as_json), 400, "invalid"),
        (api.post("/exports", json={"format": "csv", "efective": "2603"}), 400, "invalid"),
        (api.post("/check", data={"epoch": "soon"}, files={"file": ("a", "a")}), 400, "invalid"),
        (api.post("/batches/1/approve", json={"effective": "now"}), 409, "refused"),
        (api.post("/exports", json={"format": "x" * 2**20}), 413, "too-large"),
        (fault, 500, "fault"),
    ]:
        body = reply.json()
        assert (reply.status_code, body.pop("code"), body.pop("ok")) == (status, code, False), body
        assert list(body) == ["error"] and "private" not in body["error"]


def test_openapi_describes_every_route_with_its_token_and_its_failures(site):
    document = site.client().get("/openapi.json").json()
    operations = {
        f"{method.upper()} {path}": operation
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    }
    assert sorted(operations) == sorted(route for route in ROUTES if API in route)
    assert len({each["operationId"] for each in operations.values()}) == len(operations)
    for operation in operations.values():
        assert operation["security"] and "422" not in operation["responses"]
        assert "Failure" in str(operation["responses"]["default"])
