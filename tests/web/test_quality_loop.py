from aisdata.workflow.records.checklist import Item
from tests.office import obstacle, obstacles
from tests.web.site import May, words

WORKERS, CHECKERS = ("operator", "verifier", "approver"), ("verifier", "approver")
REPORT = {"point": "MAST1", "summary": "Too high"}
SURVEY = {
    "type": "en-route",
    "reference": "25/7",
    "originator": "Firm",
    "survey_date": "2025-07-01",
}
WITHDRAWAL = {"reason": "Felled", "effective": "2603"}
WHO_MAY = {
    "POST /nonconformances": May("reader", data=REPORT),
    "POST /api/v1/nonconformances": May("reader", json=REPORT),
    "POST /nonconformances/{number}/update": May(*WORKERS, data={"cause": "Misprint"}),
    "POST /api/v1/nonconformances/{number}/update": May(*WORKERS, json={"cause": "Misprint"}),
    "POST /nonconformances/{number}/close": May(*CHECKERS),
    "POST /api/v1/nonconformances/{number}/close": May(*CHECKERS, json={}),
    "POST /withdrawals": May("operator", data=WITHDRAWAL | {"point": "MAST1"}),
    "POST /api/v1/withdrawals": May("operator", json=WITHDRAWAL | {"points": ["MAST1"]}),
    "POST /surveys/{number}/assess": May(*CHECKERS, data={"outcome": "conforming"}),
    "POST /api/v1/surveys/{number}/assess": May(*CHECKERS, json={"conforming": True}),
}
for prefix in ("POST ", "POST /api/v1"):
    WHO_MAY |= {
        f"{prefix}/surveys": May("operator", data=SURVEY),
        f"{prefix}/surveys/{{number}}/update": May("operator", data={"plan": "Sheet 1"}),
        f"{prefix}/batches/{{batch_id}}/compare": May(*WORKERS, data={"other": "1"}),
    }


def test_two_people_follow_up_an_error_in_the_browser(site, browser_as):
    site.office.release([obstacle()])
    page = browser_as("operator2")
    page.goto("/nonconformances")
    page.get_by_text("Report an error in a point").click()
    page.get_by_label("Point").last.fill("MAST1")
    page.get_by_label("Summary").fill("<b>Too high</b>")
    page.get_by_role("button", name="Report").click()
    page.get_by_label("Cause").fill("Feet for metres")
    page.get_by_label("Action").fill("Told the surveyor")
    page.get_by_label("Owner").fill("operator2")
    page.get_by_role("button", name="Record").click()
    page.get_by_text("to close").wait_for()

    other = browser_as("approver")
    other.goto("/")
    other.get_by_role("link", name="<b>Too high</b>").click()
    other.get_by_role("button", name="Close it").click()
    assert other.get_by_role("status").inner_text() == "Non-conformance 1 is closed."


def test_a_survey_report_from_filing_to_its_assessment(site):
    operator, verifier = site.client("operator2"), site.client("verifier")
    site.office.release([obstacle()])
    operator.post("/surveys", SURVEY | {"batches": "1"})
    notes = {item.value: "in the report" for item in Item if item != "plan"}
    operator.post("/surveys/1/update", notes, files={"plan_file": ("plan.pdf", b"%PDF-1.4")})
    stale = verifier.post("/surveys/1/assess", {"outcome": "conforming", "seen": "1"})
    assert "has changed since" in words(stale)
    page = verifier.post("/surveys/1/assess", {"outcome": "conforming", "seen": "8"})
    assert "Assessed as conforming" in words(page)

    [plan] = site.api("reader").get("/surveys/1").json()["checklist"][3]["evidence"]
    assert verifier.get(f"/surveys/1/attachments/{plan['attachment']}").content == b"%PDF-1.4"
    assert verifier.get("/surveys/1/attachments/1").status_code == 404
    for path in (
        "/inventory",
        "/inventory/print",
        "/quality",
        "/quality/print",
        "/surveys/1/print",
    ):
        assert "conforming" in words(verifier.get(path))


def test_the_loop_through_the_api(site):
    office, api = site.office, site.api("operator2")
    office.release([*obstacles(2), obstacle("BAD", latitude="95")])
    assert b"BAD,obstacle,95," in api.get("/nonconformances/1/table").content
    api.post("/nonconformances/1/update", json={"cause": "Test row", "action": "Dropped"})
    closed = site.api("verifier").post("/nonconformances/1/close", json={"reason": "No such mast"})
    assert (closed.json()["status"], api.get("/nonconformances").json()["items"]) == ("closed", [])

    second = {"file": ("second.csv", office.table([obstacle(latitude="50.2")]).read_bytes())}
    assert api.post("/batches/1/compare", files=second).json()["differs"] == 1
    assert "differs" in words(site.client("verifier").post("/batches/1/compare", files=second))
    assert api.post("/withdrawals", json=WITHDRAWAL | {"points": ["MAST2"]}).json()["batch"] == 2
    assert api.get("/inventory?kind=obstacle").json()["points"] == 2
    assert api.get("/inventory?kind=vor").json()["points"] == 0
    assert api.get("/quality").json()["aerodromes"][0]["conforming"] == 2
