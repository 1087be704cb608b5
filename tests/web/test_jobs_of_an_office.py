"""What an office does in the pages alone, without going to the terminal."""

import re
import shutil
import zipfile

import pytest
from playwright.sync_api import expect

from aisdata.web.option_fields import form_values
from aisdata.workflow.point_views import show_point
from aisdata.workflow.verification import verify_by_sight
from aisdata.workflow.withdrawal import withdraw
from tests.office import aisdata, obstacles
from tests.publication.packages import set_up
from tests.web.site import words

MASTS = "Nr;Rechts;Hoch;Ort\nM1;3470000,00;5540000,00;Mainz\nM3;5541200,00;3472100,00;Worms\n"


def test_a_corrected_table_is_read_as_its_batch_was(site, browser_as, tmp_path):
    (received := tmp_path / "masts.csv").write_text(MASTS)
    columns = ("ident=Nr", "easting=Rechts", "northing=Hoch", "city=Ort")
    site.office.receive(received, kind="obstacle", crs="EPSG:31467", columns=columns)
    page = browser_as("operator1")
    page.goto("/nonconformances/1")
    assert "--crs" not in page.content()
    table = page.request.get(page.get_by_role("link", name="table to").get_attribute("href")).body()
    mended = re.sub(rb"(?m)^M3.*", b"M3,3472100.00,5541200.00,Worms", table)
    (corrected := tmp_path / "corrected.csv").write_bytes(mended)
    page.get_by_label("Corrected table").set_input_files(corrected)
    page.get_by_role("button", name="Check the table").click()
    page.get_by_role("button", name="Import as a batch").click()
    expect(page.get_by_role("main")).to_contain_text("Corrects non-conformance 1")
    assert show_point(site.office.reader, "M3")["attributes"]["city"] == "Worms"
    assert "1 of 1 corrected" in words(site.client("reader").get("/nonconformances/1"))


@pytest.mark.parametrize("option", ["--geoid egm.tif", "--operation local.toml"])
def test_no_form_drops_an_option_that_names_a_file(option):
    assert form_values("--packed --kind vor") == {"packed": ["true"], "kind": ["vor"]}
    assert form_values(f"--kind vor {option}") is None


def test_an_approver_is_offered_the_asked_date_and_the_next_cycles(site, browser_as):
    office = site.office
    office.release(obstacles(1))
    batch = withdraw(office.operator1, ["MAST1"], "Felled", "2603").batch
    verify_by_sight(office.verifier, batch, "Letter")
    page = browser_as("approver")
    page.goto(f"/batches/{batch}")
    expect(page.get_by_label("Effective")).to_have_value("2026-03-19")
    page.get_by_role("button", name="2604").click()
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_role("main")).to_contain_text("1 point approved from 2026-04-16")


def test_a_recipient_verifies_a_downloaded_package(site, tmp_path, monkeypatch):
    monkeypatch.delenv("AISDATA_SIGNING_KEY", raising=False)
    site.office.release(obstacles(2))
    out, client = set_up(site.office), site.client("approver")
    assert "aisdata publish add NAME" in words(client.post("/publications/run"))
    page = "/publications/packages/nav-2601"
    fingerprint = re.search(r"than the package: (\w+)", words(client.get(page)))[1]
    (got := tmp_path / "got.zip").write_bytes(client.get(f"{page}/zip").content)
    assert aisdata("check", got, "--key", fingerprint, "--json").json["signature"] == "trusted"
    for added in ("nav-2601/more.txt", "beside.txt"):
        with zipfile.ZipFile(shutil.copy(got, tmp_path / "more.zip"), "a") as archive:
            archive.writestr(added, "not the office's")
        assert aisdata("check", tmp_path / "more.zip", "--key", fingerprint).status == 1

    assert aisdata("check", out, "--key", fingerprint).out.count("PASSED") == 2
    (out / "nav-2601" / "README.txt").write_text("changed")
    assert aisdata("check", out, "--key", fingerprint).status == 1
    assert client.get(f"{page}/zip").status_code == 409
