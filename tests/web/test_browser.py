"""The office's work in a real browser."""

import csv

from playwright.sync_api import expect

from aisdata.workflow.checking import check_file
from aisdata.workflow.keying.jobs import open_job
from aisdata.workflow.keying.views import show_job
from aisdata.workflow.source_options import Provenance, SourceOptions
from tests.office import PASSWORD

expect.set_options(timeout=30_000)
WEST = ("09", "500200.00N", "0083200.00E", "100.25")
EAST = ("27", "500201.35N", "0083400.00E", "101.5")


def key(page, *points):
    """By the keyboard alone, and without waiting for any reply."""
    expect(page.get_by_label("Ident")).to_be_focused()
    page.wait_for_load_state()
    for text in (text for point in points for text in point):
        page.keyboard.type(text)
        page.keyboard.press("Enter")


def hand_in(page):
    page.keyboard.press("Control+Enter")
    page.keyboard.press("Enter")


def keying_page(site, browser_as):
    options = SourceOptions(kind="threshold", aerodrome="ZZEX", vertical_datum="EGM96")
    open_job(site.office.operator2, Provenance("Survey office", reference="Report 1"), options)
    page = browser_as("operator2")
    page.goto("/jobs/1/key")
    return page


def test_from_keying_through_a_caught_slip_to_a_downloaded_export(browser_as, tmp_path):
    (report := tmp_path / "report.txt").write_text("Schedule of points <script>fault()</script>")
    first = browser_as()
    first.goto("/")
    first.get_by_label("Name").fill("operator1")
    first.get_by_label("Password").fill(PASSWORD)
    first.keyboard.press("Enter")
    first.get_by_role("link", name="Open a keying job").click()
    stated = {"originator": "Survey office", "reference": "Report 26/114", "aerodrome": "ZZEX"}
    stated |= {"region": "ZZ", "accuracy": "0.1", "vertical_accuracy": "0.1"}
    for name, text in (stated | {"vertical_datum": "EGM96"}).items():
        first.locator(f"[name={name}]").fill(text)
    first.locator("[name=kind]").select_option("threshold")
    first.get_by_label("Attach").set_input_files(report)
    first.get_by_role("button", name="Open the job").click()
    expect(first.frame_locator("iframe").locator("body")).to_have_text(report.read_text())
    key(first, WEST, EAST)
    hand_in(first)
    expect(first.get_by_role("main")).to_contain_text("A colleague now keys it blind")

    second = browser_as("operator2")
    second.goto("/")
    second.get_by_role("link", name="Job 1").click()
    assert "01.35" not in second.content()
    key(second, ("9", "N50 02 00", "8°32'E", "100.250"), ("27", "500201.53N", *EAST[2:]))
    hand_in(second)
    expect(second.get_by_role("heading", name="The keyings differ in 1 point")).to_be_visible()
    expect(second.locator("mark")).to_have_text(["3", "5", "5", "3"])
    # 0.18" of latitude, at 30.9 m to the second
    expect(second.get_by_role("main")).to_contain_text("5.56 m apart")
    expect(second.get_by_role("main")).to_contain_text("ransposed")

    second.get_by_role("link", name="Key these points again").press("Enter")
    expect(second.get_by_label("Latitude")).to_have_value("")
    assert "01.35" not in second.content() and "01.53" not in second.content()
    key(second, EAST)
    hand_in(second)
    expect(second.get_by_role("main")).to_contain_text("2 points verified")

    approver = browser_as("approver")
    approver.goto("/")
    approver.get_by_role("link", name="Batch 1").click()
    expect(approver.locator("svg.plan .runway")).to_have_count(1)
    approver.get_by_label("Effective").fill("2603")
    approver.keyboard.press("Enter")
    expect(approver.get_by_role("status").first).to_have_text("2 points approved from 2026-03-19.")
    approver.get_by_role("link", name="Exports").click()
    approver.get_by_label("Effective").fill("2603")
    approver.keyboard.press("Enter")
    for link in ("Download its manifest", "Download the file"):
        with approver.expect_download() as download:
            approver.get_by_role("link", name=link).click()
        download.value.save_as(path := tmp_path / download.value.suggested_filename)
    assert check_file(path).account.file_crc == "match"
    with path.open(encoding="utf-8-sig") as file:
        latitudes = {row["ident"]: row["latitude"] for row in csv.DictReader(file)}
    assert latitudes == {"09": "50.0333333333", "27": f"{50 + 2 / 60 + 1.35 / 3600:.10f}"}


def test_each_field_shows_how_it_was_read_and_a_late_reply_is_dropped(site, browser_as):
    page = keying_page(site, browser_as)
    held = []
    page.route("**/check", lambda route: held.append(route))
    key(page, ("09", "50.5"))
    page.keyboard.press("Shift+Enter")
    page.keyboard.type("50.25")
    with page.expect_request("**/check"):
        page.keyboard.press("Enter")
    page.keyboard.type("8.1")
    while len(held) < 3:
        page.wait_for_timeout(10)
    for route in reversed(held):
        with page.expect_response("**/check") as response:
            route.continue_()
        response.value.finished()
        expect(page.locator("#read-latitude")).to_contain_text("50°15′00")
    expect(page.get_by_label("Longitude")).to_be_focused()
    expect(page.get_by_label("Longitude")).to_have_value("8.1")


def test_an_entry_that_is_refused_is_kept_and_holds_up_the_hand_in(site, browser_as):
    page = keying_page(site, browser_as)
    page.route("**/check", lambda route: route.abort())
    key(page, ("09", "506200N", *WEST[2:]), EAST)
    expect(page.get_by_role("alert")).to_contain_text("09 is NOT saved")
    expect(page.get_by_role("heading", name="You have keyed 1 point")).to_be_visible()
    hand_in(page)
    expect(page.get_by_role("status").last).to_contain_text("not saved yet")
    page.keyboard.press("Alt+c")
    expect(page.get_by_label("Latitude")).to_have_value("506200N")
    page.get_by_label("Latitude").fill(WEST[1])
    page.get_by_role("button", name="Save the point").click()
    expect(page.get_by_role("heading", name="You have keyed 2 points")).to_be_visible()
    page.close()

    again = browser_as("operator2")
    again.goto("/jobs/1/key")
    again.get_by_role("button", name="Correct 27").click()
    expect(again.get_by_label("Latitude")).to_have_value(EAST[1])
    assert show_job(site.office.operator2, 1)["stage"] == "first keying"


def test_a_table_in_a_national_grid_is_mapped_checked_and_imported(site, browser_as, tmp_path):
    (path := tmp_path / "masts.csv").write_text("Nr;X;Y;H\nM1;500000;5538630.703;250\n")
    page = browser_as("operator2")
    page.goto("/uploads")
    page.locator("[name=file]").set_input_files(path)
    page.get_by_role("button", name="Check the file").click()
    expect(page.get_by_role("alert")).to_contain_text("no position")
    fields = {"Nr": "ident", "X": "easting", "Y": "northing", "H": "elevation_m"}
    for heading, field in fields.items():
        page.get_by_label(f"Read {heading} as").select_option(label=field)
    page.locator("[name=kind]").select_option("obstacle")
    page.locator("[name=crs]").fill("EPSG:32632")
    page.keyboard.press("Enter")
    # The meridian arc to 50° is 5,540,847.042 m, and UTM scales it by 0.9996.
    expect(page.get_by_role("main")).to_contain_text("50°00′00.0000″N 009°00′00.0000″E")
    assert site.office.sql("SELECT count(*) FROM batches") == [(0,)]
    page.get_by_label("Originator").fill("Ministry")
    page.get_by_role("button", name="Import as a batch").click()
    expect(page.get_by_role("status")).to_have_text("masts.csv is imported.")
    assert site.office.sql("SELECT elevation_um FROM versions") == [(250_000_000,)]
