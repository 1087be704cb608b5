"""Real files, from `check` to the export."""

import gzip

import arinc424
import pytest

from tests.needs import shared

SEVEN_TYPES = {"PA", "PG", "D ", "DB", "PN", "EA", "PC"}
# Where each type names its datum, counting from 0. The FAA says NAR, and we say WGE.
DATUM_AT = {"PA": 86, "D ": 90, "DB": 90, "PN": 90, "EA": 84, "PC": 84}


def record_type(line):
    return line[4] + line[12] if line[4:6] == "P " else line[4:6]


def primaries(text):
    """Columns 1 to 123 of the primary records of the seven types."""
    lines = (line for line in text.splitlines() if not line.startswith("HDR"))
    return {line[:123] for line in lines if record_type(line) in SEVEN_TYPES and line[21] in "01"}


def on_wgs84(line):
    at = DATUM_AT.get(record_type(line))
    return (
        line if at is None else line[:at] + line[at : at + 3].replace("NAR", "WGE") + line[at + 3 :]
    )


def released(office, path, *verify):
    receipt = office.run("operator1", "import", path, "--originator", "FAA", "--json")
    assert (receipt.status, receipt.json["quarantined"]) == (0, 0)
    batch = receipt.json["batch"]
    verified = office.run("verifier", "verify", batch, *verify, "--json")
    assert verified.json["verified"] == receipt.json["accepted"]
    assert office.run("approver", "approve", batch, "--effective", "now").status == 1
    limitation = ("--limitation", "The source states no accuracies")
    assert office.run("approver", "approve", batch, "--effective", "now", *limitation).status == 0
    return receipt.json


def exported(office, format):
    path = office.folder / f"export.{format}"
    ran = office.run("reader", "export", "--format", format, "--output", path)
    assert ran.status == 0, ran.err
    return path


def test_a_whole_faa_delivery_comes_out_as_it_went_in(sqlite_office):
    office, path = sqlite_office, shared("arinc424/FAACIFP18_230126.gz")
    released(office, path, "--origin-crc")
    [source] = office.run("reader", "batch", "show", 1, "--json").json["provenance"]["conversion"][
        "sources"
    ]
    assert (source["crs"], source["operations"][0]["name"]) == ("EPSG:4269", "nad83-null")
    assert source["operations"][0]["accuracy_m"] > 0

    text = exported(office, "arinc424").read_text()
    theirs = primaries(gzip.decompress(path.read_bytes()).decode())
    assert len(theirs) == 98382
    assert primaries(text) == {on_wgs84(line) for line in theirs}
    sample = [line for line in text.splitlines() if record_type(line) in SEVEN_TYPES][::20]
    assert all(arinc424.Record().read(line) for line in sample)


def test_a_corrected_coordinate_shows_in_the_export(office):
    released(office, shared("arinc424/derived-kcos-resealed.dat"), "--origin-crc")
    before = primaries(exported(office, "arinc424").read_text())
    table = exported(office, "csv").read_text().splitlines()
    names = table[0].split(",")
    [row] = [line.split(",") for line in table if line.startswith("KCOS,arp,")]
    row[names.index("latitude")], row[names.index("crc32q")] = "38.8058333333", ""
    (correction := office.folder / "correction.csv").write_text(f"{table[0]}\n{','.join(row)}\n")
    released(office, correction, "--sighted", "Letter of correction")

    after = primaries(exported(office, "arinc424").read_text())
    [old], [new] = before - after, after - before
    assert new == old[:32] + "N38482100" + old[41:]


def test_one_changed_digit_refuses_the_delivery_and_is_in_the_trail(sqlite_office):
    whole = gzip.decompress(shared("arinc424/FAACIFP18_230126.gz").read_bytes())
    path = sqlite_office.folder / "FAACIFP18"
    path.write_bytes(whole.replace(b"N58432897W156450845", b"N58432898W156450845", 1))
    ran = sqlite_office.run("operator1", "import", path, "--originator", "FAA")
    assert (ran.status, "BD5AA1A7" in ran.err) == (1, True)
    assert sqlite_office.sql("SELECT id FROM batches") == []
    last = sqlite_office.run("reader", "audit", "log", "--json").json[-1]
    assert (last["action"], "BD5AA1A7" in last["reason"]) == ("import-refused", True)


def test_medford_goes_in_and_comes_out_in_both_formats(office):
    path = shared("uddf/MFR_v1.05_partial_collapsed.txt")
    released(office, path, "--against", path)
    assert (
        office.run("reader", "point", "show", "arp:MFR", "--json").json["operation"] == "nad83-null"
    )

    def fields(text):
        return [[field.strip() for field in line.split("|")] for line in text.splitlines()]

    theirs = fields(path.read_text().replace("NAD83", "WGS84"))
    assert fields(exported(office, "uddf").read_text())[: len(theirs)] == theirs

    arinc = exported(office, "arinc424")
    runways = {line[13:17]: line[32:51] for line in primaries(arinc.read_text()) if line[12] == "G"}
    assert set(runways) == {"RW09", "RW14", "RW27", "RW32"}
    assert runways["RW14"] == "N42225101W122523494"
    assert office.run("reader", "check", arinc, "--json").json["file_crc"] == "match"


@pytest.mark.parametrize("format", ["arinc424", "uddf"])
def test_check_finds_the_changed_line_by_the_manifest(sqlite_office, format):
    path = shared("uddf/MFR_v1.05_partial_collapsed.txt")
    released(sqlite_office, path, "--against", path)
    export = exported(sqlite_office, format)
    lines = export.read_bytes().splitlines(keepends=True)
    [line] = [number for number, text in enumerate(lines, 1) if b"422251" in text]
    export.write_bytes(b"".join(lines).replace(b"422251", b"422252"))
    checked = sqlite_office.run("reader", "check", export, "--json")
    assert (checked.status, checked.json["file_crc"]) == (1, "mismatch")
    assert {f["line"] for f in checked.json["findings"] if f["rule"] == "manifest"} == {None, line}
