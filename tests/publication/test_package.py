"""One package in every format, as its recipient meets it."""

import hashlib
import json
import re
import shutil
import subprocess

import pytest
from lxml import etree

from aisdata.workflow.publication.issuing import reissue
from aisdata.workflow.signing import make_key, verify_signed
from tests.needs import program, shared
from tests.office import Office, aisdata, obstacle, threshold
from tests.publication.packages import contents, issued, listing, manifest, rows, set_up

FORMATS = ("arinc424,uddf,aixm", "aip", "geojson", "xlsx")
LIMITATION = "The crane's accuracy is unknown."
PLACES = {(8.55, 50.03), (8.5, 50.1), (-70.6, -33.4), (8.51, 50.05)}


@pytest.fixture(scope="module")
def office(sqlite_template, tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    office = Office(str(shutil.copy(sqlite_template, folder / "office.db")), folder)
    south = threshold("17", aerodrome="ZZSO", latitude="-33.40000000", longitude="-70.60000000")
    office.release([threshold(), south, obstacle(name="=1+1 <b>", aerodrome="ZZEX")], "2602")
    crane = obstacle("CRANE", latitude="50.05", longitude="8.51", accuracy_m="")
    office.release([crane], "2602", LIMITATION)
    set_up(office, formats=FORMATS)
    issued(office, cycle="2602")
    with office.store:
        yield office


@pytest.fixture
def package(office, tmp_path):
    return shutil.copytree(office.folder / "out" / "nav" / "nav-2602", tmp_path / "nav-2602")


def check(package, *options):
    ran = aisdata("check", package, "--json", *options)
    assert ran.status == (not ran.json["ok"])
    return ran.json


def test_what_a_package_holds(office, package):
    data = ["-ZZEX.txt", "-ZZSO.txt", ".dat", ".geojson", ".html", ".xlsx", ".xml"]
    assert listing(package) == [
        *("README.txt", "changes.csv", "changes.html", "manifest.json"),
        *(f"nav-2602{ending}" for ending in data),
        "records.csv",
    ]
    for entry in manifest(package)["files"]:
        assert hashlib.sha256((package / entry["name"]).read_bytes()).hexdigest() == entry["sha256"]
    crane = rows(package / "records.csv")["CRANE"]
    assert crane["limitation"] == LIMITATION
    assert office.sql(f"SELECT crc32q FROM versions WHERE id = {crane['version']}") == [
        (crane["crc32q"],)
    ]
    read_me = (package / "README.txt").read_text()
    assert LIMITATION in read_me
    assert "arinc424, with 2 of the 4 points" in read_me
    assert rows(package / "changes.csv")["MAST1"]["name"] == "'=1+1 <b>"
    assert "=1+1 &lt;b&gt;" in (package / "changes.html").read_text(encoding="utf-8")
    signed = verify_signed((package / "manifest.json").read_bytes(), "manifest")
    assert set(signed.statement["audit_head"]) == {"event_id", "hash"}


def test_each_aerodrome_has_its_own_uddf_file(package):
    for aerodrome, points in (("ZZEX", 2), ("ZZSO", 1)):
        path = package / f"nav-2602-{aerodrome}.txt"
        assert path.read_bytes().count(b"EOF") == 1
        assert (check(path)["format"], check(path)["points"]) == ("uddf", points)


def test_the_aixm_validates(package):
    schema = shared("aixm/schemas/aixm-5.1.1/message/AIXM_BasicMessage.xsd")
    etree.XMLSchema(file=str(schema)).assertValid(etree.parse(package / "nav-2602.xml"))


@pytest.mark.parametrize("suffix", [".geojson", ".xml"])
def test_gdal_finds_the_points_in_their_places(package, suffix):
    command = [program("ogrinfo"), "-ro", "-al", package / f"nav-2602{suffix}"]
    command += ["-oo", "DOWNLOAD_SCHEMA=NO"] if suffix == ".xml" else []
    shown = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = re.findall(r"POINT(?: Z)? \(+(\S+) ([^ )]+)", shown)
    assert {(round(float(x), 6), round(float(y), 6)) for x, y in found} == PLACES


def test_check_says_whether_the_signer_is_trusted(office, package, tmp_path):
    unchecked = check(package)
    assert (unchecked["ok"], unchecked["signature"]) == (True, "unchecked")
    assert (unchecked["file_crc"], unchecked["record_crc"]) == (
        "match",
        {"match": 4, "mismatch": 0},
    )
    assert "NOT checked against a trusted key" in aisdata("check", package).out
    for key in (office.folder / "key.pub", unchecked["facts"]["signer"]):
        trusted = check(package, "--key", key)
        assert trusted["signature"] == "trusted"
        assert [finding["rule"] for finding in trusted["findings"]] == ["limitation"]

    statement = {k: v for k, v in manifest(package).items() if k not in ("signature", "public_key")}
    other = make_key(tmp_path / "other")
    (package / "manifest.json").write_bytes(other.sign(statement))
    resigned = check(package, "--key", office.folder / "key.pub")
    assert (resigned["ok"], resigned["signature"]) == (False, "untrusted")
    for spoilt in ({"files": 1}, {"records": "../other"}, {"limitations": [1]}):
        (package / "manifest.json").write_bytes(other.sign(statement | spoilt))
        assert check(package)["signature"] == "invalid"


def test_changing_adding_or_removing_any_file_fails_the_check(package):
    for name, content in contents(package).items():
        middle = len(content) // 2
        flipped = content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]
        for spoilt in (flipped, content + b"\n", None):
            (package / name).unlink() if spoilt is None else (package / name).write_bytes(spoilt)
            result = check(package)
            assert (result["ok"], name in json.dumps(result["findings"])) == (False, True), name
        (package / name).write_bytes(content)
    for name, add, remove in ((".hidden", "touch", "unlink"), ("more", "mkdir", "rmdir")):
        getattr(package / name, add)()
        assert name in [f["value"] for f in check(package)["findings"] if f["severity"] == "error"]
        getattr(package / name, remove)()
    assert check(package)["ok"]


def test_check_explains_a_wrong_folder_or_key(package, tmp_path):
    assert f"{package}: package, 4 records" in aisdata("check", package.parent).out
    (mixed := tmp_path / "mixed").mkdir()
    inner = shutil.copytree(package, mixed / package.name)
    (mixed / "stray.csv").write_text("unsigned")
    assert f"such as {inner}" in aisdata("check", mixed).out
    for arguments in ((package, package / "README.txt"), (package / "records.csv", "0" * 64)):
        assert aisdata("check", arguments[0], "--key", arguments[1]).status == 2


def test_every_format_is_made_again_byte_for_byte(office, package, tmp_path):
    office.clock.move(days=400)
    office.release([threshold(elevation_m="100.3")], "2602")
    assert office.run("admin", "settings", "set", "office", "Renamed").status == 0
    again = reissue(office.approver, "nav-2602", tmp_path / "again", office.folder / "key")
    assert contents(again.path) == contents(package)
