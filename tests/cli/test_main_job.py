"""The commands as a person or a script meets them."""

import csv
import io
import json
import re
import shlex
import subprocess
import sys

import pytest

from tests.office import PASSWORD, aisdata, obstacle, obstacles


def test_the_main_job_from_an_empty_folder(empty_database, tmp_path):
    def run(user, *arguments, status=0, stdin=""):
        login = {"AISDATA_DB": empty_database, "AISDATA_USER": user, "AISDATA_PASSWORD": PASSWORD}
        ran = aisdata(*arguments, "--json", stdin=stdin, **login)
        assert ran.status == status, ran.err
        return ran.json

    survey = tmp_path / "survey.csv"
    survey.write_text("ident,easting,northing\nMAST1,3470000,5540000\nMAST2,5540000,3470000\n")
    source = ("--crs", "EPSG:31467", "--operation", "EPSG:1777", "--kind", "obstacle")
    run("", "init", "--admin", "admin")
    for role in ("operator", "verifier", "approver"):
        run("admin", "user", "add", role, "--role", role, "--password-stdin", stdin=PASSWORD + "\n")

    receipt = run("operator", "import", survey, "--originator", "Survey office", *source, status=1)
    assert [receipt[key] for key in ("batch", "accepted", "unchanged", "quarantined")] == [
        1,
        1,
        0,
        1,
    ]
    assert run("verifier", "verify", 1, "--against", survey)["verified"] == 1
    assert "--limitation" in run("approver", "approve", 1, "--effective", "now", status=1)["error"]
    run("approver", "approve", 1, "--effective", "now", "--limitation", "Accuracy not stated")
    output = tmp_path / "out.csv"
    assert run("approver", "export", "--format", "csv", "--output", output)["points"] == 1

    [row] = csv.DictReader(io.StringIO(output.read_text(encoding="utf-8-sig")))
    position = float(row["latitude"]), float(row["longitude"])
    assert position == pytest.approx((49.9955841, 8.5805638), abs=1e-7)
    assert run("operator", "point", "show", "MAST1")["crc32q"] == row["crc32q"]
    assert run("operator", "batch", "show", 1)["quarantine"][0]["ident"] == "MAST2"
    assert run("operator", "batch", "list")[0]["status"] == "approved"
    assert run("operator", "audit", "verify")["ok"] is True
    assert [event["action"] for event in run("operator", "audit", "log", "--batch", 1)] == [
        "import",
        "verify",
        "approve-refused",
        "approve",
    ]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("point", "list"), r"obstacle +MAST2 +50°06′03.6000″N .* in force"),
        (("point", "history", "mast1"), r"changed elevation_m: 250.5 → 251"),
        (("point", "show", "mast2"), r"verified by verifier: second-copy"),
        (("batch", "list"), r"2 .* to verify"),
        (("batch", "show", 1), r"approved by approver: effective 2026-01-05"),
        (("audit", "log"), r"operator1 +import +batch 2 .*accepted 1"),
        (("audit", "verify"), r"Intact: \d+ events"),
        (("settings", "list"), r"lead-days .* 42"),
        (("user", "list"), r"operator2 +operator +no"),
    ],
)
def test_what_people_read(sqlite_office, arguments, expected):
    sqlite_office.release(obstacles(2))
    sqlite_office.receive([obstacle(elevation_m="251")])
    assert re.search(expected, sqlite_office.run("admin", *arguments).out)


@pytest.mark.parametrize(
    ("arguments", "status", "told"),
    [
        (("import", "missing.csv", "--originator", "X"), 2, "missing.csv"),
        (("import", "{table}"), 2, "--originator"),
        (("import", "{table}", "--originator", "X", "--survey-date", "3.11.25"), 2, "write it as"),
        (("import", "{table}", "--originator", "X", "--crs", "EPSG:0"), 2, "EPSG:0"),
        (("import", "{table}", "--originator", "X", "--column", "Nr=ident"), 2, "field first"),
        (("verify", "1"), 2, "one of"),
        (("verify", "7", "--origin-crc"), 2, "no batch 7"),
        (("verify", "9" * 30, "--origin-crc"), 2, "no batch"),
        (("approve", "1", "--effective", "2614"), 2, "2601 to 2613"),
        (("export", "--format", "pdf", "--output", "{folder}/x"), 2, "use one of: arinc424"),
        (("export", "--format", "csv", "--output", "{folder}/no/x"), 2, "no folder"),
        (("export", "--format", "csv", "--output", "{folder}/office.db"), 2, "is the database"),
        (("point", "show", "NOWHERE"), 2, "no point"),
        (("user", "list"), 1, "role admin"),
        (("point", "list", "--db", "{folder}/other.db"), 2, "aisdata init"),
        (("--user", "nobody", "point", "list"), 1, "name or the password"),
    ],
)
def test_mistakes_get_a_remedy(sqlite_office, arguments, status, told):
    names = {"table": sqlite_office.table([obstacle()]), "folder": sqlite_office.folder}
    ran = sqlite_office.run("operator1", *(each.format(**names) for each in arguments))
    assert (ran.status, ran.out) == (status, "")
    assert told in ran.err


def test_a_token_logs_in_without_a_password(sqlite_office):
    token = sqlite_office.run("reader", "token", "add", "script").out.strip()
    ran = aisdata("--db", sqlite_office.location, "batch", "list", "--json", AISDATA_TOKEN=token)
    assert (ran.status, ran.json) == (0, [])
    unasked = aisdata("batch", "list", "--db", sqlite_office.location, "--user", "reader")
    assert (unasked.status, "AISDATA_PASSWORD" in unasked.err) == (2, True)


def test_check_names_file_line_field_value_and_remedy(tmp_path):
    good, bad = tmp_path / "good.csv", tmp_path / "bad.csv"
    good.write_text("ident,latitude,longitude\nA,461459N,0083015E\n")
    bad.write_text("ident,latitude,longitude\nA,461459N,0083015E\n=<b>,461460N,0083015E\n")
    ran = aisdata("check", good, bad, "--report", tmp_path / "report.html")
    assert ran.status == 1
    assert re.search(r"bad.csv:3: error .*latitude.*461460N.*seconds", ran.out)
    assert "=&lt;b&gt;" in (tmp_path / "report.html").read_text(encoding="utf-8")

    ran = aisdata(
        "check", good, tmp_path / "lost.csv", bad, "--json", "--report", tmp_path / "r.csv"
    )
    assert ran.status == 2
    assert [json.loads(line)["ok"] for line in ran.out.splitlines()] == [True, False, False]
    assert ",'=<b>," in (tmp_path / "r.csv").read_text(encoding="utf-8")


def test_convert_prints_the_native_table_and_says_what_it_assumed(tmp_path):
    path = tmp_path / "heights.csv"
    path.write_text("ident,latitude,longitude,ellipsoidal_height_m\n007,50,8,100\n")
    ran = aisdata("convert", path)
    [row] = csv.DictReader(io.StringIO(ran.out))
    assert (row["ident"], row["latitude"], row["crc32q"]) == ("007", "50.0000000000", "")
    assert float(row["elevation_m"]) == pytest.approx(51.503, abs=0.001)
    assert "WGS 84" in ran.err
    assert "EGM96" in ran.err


def test_crc_of_a_text_or_a_file(tmp_path):
    (tmp_path / "digits").write_bytes(b"123456789")
    assert aisdata("crc", "480637N").out == "A5A7C704\n"
    assert aisdata("crc", "--file", tmp_path / "digits", "--algorithm", "CRC-CCITT").out == "31C3\n"


def test_the_demo_shows_the_whole_job_on_one_screen(tmp_path):
    ran = aisdata("demo", tmp_path / "demo")
    assert ran.status == 0, ran.err
    *story, last = ran.out.splitlines()
    assert len(story) <= 22 and max(map(len, story)) <= 80
    assert shlex.split(last)[-3:] == ["serve", "--db", str(tmp_path / "demo/aisdata.db")]
    for shown in ("ED50", "MAST3", "swapped", "transposed", "arinc424", "uddf", "intact", "serve"):
        assert shown in ran.out
    password = re.search(r"approver / (\w+)", ran.out)[1]
    login = {"AISDATA_USER": "approver", "AISDATA_PASSWORD": password}
    points = aisdata("point", "list", "--json", "--db", tmp_path / "demo/aisdata.db", **login).json
    assert len(points) == 9
    assert all(point["in_force"] and point["ident"] != "MAST3" for point in points)
    assert aisdata("demo", tmp_path / "demo").status == 2


def test_help_loads_no_heavy_library():
    program = (
        "import sys; from aisdata.cli.main import run; run(['--help']); "
        "heavy = {'pandas', 'numpy', 'sqlalchemy', 'pyproj', 'fastapi'} & set(sys.modules); "
        "sys.exit(' '.join(heavy) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
