import asyncio
import hashlib
import re
from html import unescape

import pytest

from aisdata.web.options import ServerOptions
from aisdata.workflow.client_options import options_from
from aisdata.workflow.source_options import SourceOptions
from tests.office import obstacle, obstacles
from tests.web.site import May, Site, words

FILE = {"file": ("a.csv", b"ident,latitude,longitude\nA,50,8\n")}
WHO_MAY = {
    "POST /uploads": May("reader"),
    "POST /uploads/{key}": May("operator", data={"import": "true"}),
    "POST /api/v1/check": May("reader", files=FILE),
    "POST /api/v1/batches": May("operator", files=FILE),
}


def upload(client, path, **beside):
    files = [("file", (path.name, path.read_bytes()))]
    return client.post("/uploads", files=files + [("beside", each) for each in beside.items()])


def import_(client, preview, **form):
    checked = unescape(re.search(r'name="checked" value="(.*?)"', preview.text)[1])
    form = {"import": "true", "originator": "Ministry", "checked": checked} | form
    return client.post(preview.url.path, form | {"page": preview.url.path})


def test_findings_are_read_before_anything_is_stored(site):
    client = site.client("operator2")
    preview = upload(client, site.office.table([obstacle(), obstacle("MAST2", latitude="95")]))
    assert "2 records 2 points 1 error " in words(preview)
    assert "MAST2" in client.get(f"{preview.url.path}/report?csv=true").text
    assert site.office.sql("SELECT count(*) FROM documents") == [(0,)]
    assert site.client("operator1").get(preview.url).status_code == 404
    assert "1 new 0 changed 0 unchanged 1 quarantined" in words(import_(client, preview))
    assert client.get(preview.url).status_code == 404


def test_options_that_were_not_previewed_are_not_imported(site):
    client = site.client("operator2")
    preview = upload(client, site.office.table(obstacles(1)))
    again = import_(client, preview, aerodrome="ZZEX")
    assert "Nothing is imported yet" in words(again)
    assert "MAST1 at ZZEX" in words(again)
    assert "is imported." in words(import_(client, again, aerodrome="ZZEX"))


def test_a_checksum_beside_the_file_is_checked(site):
    client, path = site.client("operator2"), site.office.table(obstacles(1))
    name, right = f"{path.name}.sha256", hashlib.sha256(path.read_bytes()).hexdigest()
    assert "point 0 errors 0 shortfalls 0 warnings match" in words(
        upload(client, path, **{name: right})
    )
    damaged = upload(client, path, **{name: "0" * 64})
    assert "fails as a whole" in words(damaged)
    assert import_(client, damaged).status_code == 409
    assert "does not go with" in words(upload(client, path, **{"other.sha256": right}))
    files = {"file": (path.name, path.read_bytes()), "beside": (name, "0" * 64)}
    refusal = site.api("operator2").post("/batches", data={"originator": "M"}, files=files).json()
    assert (refusal["code"], refusal["findings"][0]["rule"]) == ("refused", "file-crc")


def test_two_servers_share_uploads_through_one_folder(sqlite_office, tmp_path):
    options = ServerOptions(work_dir=tmp_path / "work")
    first, second = (Site(sqlite_office, options).client("operator2") for _ in range(2))
    preview = upload(first, sqlite_office.table(obstacles(1)))
    assert "is imported." in words(import_(second, preview))


def test_an_upload_stays_in_its_folder_whatever_its_name(sqlite_office, tmp_path):
    client = Site(sqlite_office, ServerOptions(work_dir=tmp_path / "work")).client("reader")
    for name in ("../../out.csv", "C:\\a\\out.csv", ".name"):
        client.post("/uploads", files={"file": (name, FILE["file"][1])})
    kept = sorted(path.name for path in tmp_path.glob("work/*/*"))
    assert kept == [".name"] * 3 + ["name", "out.csv", "out.csv"]


@pytest.mark.parametrize(
    "given",
    [
        {"profile": "own.TOML"},
        {"operation": "EPSG:1777, own.toml"},
        {"crs": "+proj=longlat +ellps=intl +nadgrids=own.gsb"},
        {"crs": "+proj=longlat +ellps=intl +geoidgrids = own.gtx"},
        {"crs": "+init=own:1"},
        {"crs": 'BOUNDCRS[PARAMETERFILE["x","own.gsb"]]'},
        *({name: "own"} for name in ("geoid", "replay", "schema", "operations_dir")),
    ],
)
def test_no_option_names_a_file_of_the_server(site, given):
    reply = site.api("reader").post("/check", data=given, files=FILE)
    assert reply.status_code == 400
    assert re.search("names a file|there is no field", reply.json()["error"])


def test_a_grid_is_still_a_name_and_a_path_is_no_option():
    given = {"crs": ["OSGB36 / British National Grid"], "geoid": ["own.gtx"], "epoch": ["2020"]}
    assert options_from(SourceOptions, given).given() == {"crs": given["crs"][0], "epoch": 2020.0}


@pytest.mark.parametrize(("name", "most_read"), [("operator2", 3), (None, 0)])
def test_the_size_limit_holds_while_the_bytes_arrive(sqlite_office, name, most_read):
    site = Site(sqlite_office, ServerOptions(max_upload_mb=2))
    headers = {"content-type": "multipart/form-data; boundary=b"}
    headers |= site.api(name).headers
    scope = {"type": "http", "method": "POST", "path": "/api/v1/check", "query_string": b""}
    scope |= {"scheme": "http", "headers": [(k.encode(), v.encode()) for k, v in headers.items()]}
    head = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n'
    read, sent = [], []

    async def receive():
        read.append(1)
        body = head * (len(read) == 1) + b"x" * 1_000_000
        return {"type": "http.request", "body": body, "more_body": len(read) < 10}

    async def send(message):
        sent.append(message)

    asyncio.run(site.app(scope, receive, send))
    assert (sent[0]["status"], len(read)) == (413 if name else 401, most_read)
