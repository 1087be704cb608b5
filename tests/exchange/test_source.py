"""Opening, decoding and recognising a received file, and the checksums beside it."""

import gzip
import hashlib
import io
import zipfile
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aisdata.exchange import limits, lines
from aisdata.exchange.manifest import file_entry, manifest_bytes, manifest_path
from aisdata.exchange.recognition import recognise
from aisdata.exchange.source import Source
from aisdata.model.errors import InputError
from tests.exchange.tables import read_content, read_file
from tests.needs import shared

TABLE = b"ident,lat,lon\r\nA,47.5,8.5\r\n"
SHA = hashlib.sha256(TABLE).hexdigest()


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.fixture
def source(tmp_path):
    def source(data, member=None):
        (tmp_path / "received").write_bytes(data)
        return Source(tmp_path / "received", member)

    return source


def content(source):
    with source.open() as stream:
        return stream.read()


@pytest.mark.parametrize(
    "data",
    [
        TABLE,
        gzip.compress(TABLE),
        zipped({"folder/a.csv.gz": gzip.compress(TABLE)}),
        zipped({"readme.txt": "Hello", "a.pdf": "%PDF", "a.csv": TABLE, "__MACOSX/._a.csv": "x"}),
    ],
    ids=["plain", "gzip", "gzip in zip", "zip with papers"],
)
def test_the_bytes_are_as_sent(source, data):
    assert content(source(data)) == TABLE


def test_several_data_files_need_a_choice(source):
    data = zipped({"a.csv": "x", "in/b.csv": TABLE})
    with pytest.raises(InputError, match=r"--member: a\.csv, in/b\.csv"):
        content(source(data))
    assert content(source(data, "b.csv")) == TABLE


def test_aixm_is_preferred_and_that_is_said():
    [path] = shared("aixm/austria-obstacles").glob("*.zip")
    source = Source(path)
    assert recognise(source.head()) == "aixm"
    assert "not LO_OBS_DS_AREA1_20221104.kmz" in source.assumptions[0]


@pytest.mark.parametrize(
    ("name", "format"),
    [
        ("arinc424/FAACIFP18_230126.gz", "arinc424"),
        ("arinc424/cifp-2604-pathpoints.dat", "arinc424"),
        ("uddf/MFR_v1.05_partial_collapsed.txt", "uddf"),
        ("dof/CHG.extract.DAT", "dof"),
        ("dof/PuertoRico.Dat", "dof"),
        ("aixm/aixm45/france-airspaces-hand-edited.xml", "aixm"),
        ("tables/faa_obstacles.csv", "csv"),
    ],
)
def test_formats_are_recognised_in_any_encoding(name, format):
    head = Source(shared(name)).head()
    assert recognise(head) == recognise(head.decode("latin-1").encode("utf-16")) == format


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7", "not in a format"),
        (gzip.compress(TABLE)[:-9], "damaged or cut short"),
        (gzip.compress(TABLE)[:-8] + b"12345678", "damaged or cut short"),
        (zipped({"a.csv": TABLE})[:-30], "damaged or cut short"),
        (zipped({}), "no data file"),
        (zipped({"a.pdf": "%PDF"}), "no data file"),
        (TABLE * 30 + b"\0\0\0", "line 61, holds a zero byte"),
        (TABLE + b"\x81,1,2", "line 3, is not UTF-8.*--encoding"),
        (TABLE + "Αθήνα,1,2".encode("cp1253"), "line 3, is not UTF-8.*--encoding"),
        (TABLE + "Süd".encode() + b"\xeb,1,2", "line 3, is not UTF-8.*damaged"),
        (bytes(range(256)), "not in a format"),
        (TABLE.decode().encode("utf-16")[:-1], "not valid utf-16"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_files(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        read_content(tmp_path, data)


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="cannot open"):
            read_file(path)


@pytest.mark.parametrize(
    ("limit", "data"),
    [
        ("FILE_BYTES", TABLE * 9),
        ("LINE_BYTES", TABLE + b"x" * 200 + b"\n"),
        ("LINE_BYTES", TABLE + b"x" * 200),
        ("UNPACKED_BYTES", gzip.compress(TABLE * 9)),
        ("UNPACKED_BYTES", zipped({"a.csv": TABLE * 9})),
        ("RATIO_FROM_BYTES", gzip.compress(b"\n" * 10**6)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits(source, monkeypatch, limit, data):
    assert list(source(data).blocks())
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(InputError, match="limit of"):
        list(source(data).blocks())


def test_code_pages(source):
    greek = source("Ν\n".encode("cp1253"))
    assert list(greek.blocks("cp1253")) == list(greek.blocks(fallback="cp1253")) == ["Ν\n".encode()]
    assert greek.assumptions == []


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(st.text("aé€ ", min_size=1), min_size=1),
    st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    st.integers(4, 12),
)
def test_lines_are_whole_wherever_a_block_ends(texts, end, encoding, block_bytes):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lines, "BLOCK_BYTES", block_bytes)
        stream = io.BytesIO(end.join(texts).encode(encoding))
        blocks = list(lines.LineBlocks("file", []).read(stream))
    assert all(block.endswith(b"\n") for block in blocks)
    assert b"".join(blocks).decode() == "\n".join(texts) + "\n"


@pytest.mark.parametrize(
    ("name", "text", "outcome"),
    [
        ("table.csv.sha256", f"{SHA}  table.csv\n".encode(), "match"),
        ("table.sha256", f"{'0' * 64} *other.csv\r\n{SHA} *table.csv".encode("utf-16"), "match"),
        ("table.csv.sha256", f"SHA256 (renamed.csv) = {SHA.upper()}".encode(), "match"),
        ("table.crc", f"table.csv {zlib.crc32(TABLE):08x}".encode(), "match"),
        ("table.sha256", f"{SHA}  table.xml".encode(), "absent"),
        ("table.csv.sha256", SHA[::-1].encode(), "mismatch"),
        ("table.csv.sha256", SHA[1:].encode(), "mismatch"),
        ("table.csv.crc", b"0x3010BF7F", "mismatch"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_checksum_files(tmp_path, name, text, outcome):
    (tmp_path / name).write_bytes(text)
    read = read_content(tmp_path, TABLE)
    assert (read.account.file_crc, len(read.errors)) == (outcome, outcome == "mismatch")


def test_a_checksum_may_be_of_the_unpacked_file(tmp_path):
    (tmp_path / "table.csv.sha256").write_text(f"{SHA}  table.csv")
    assert read_content(tmp_path, gzip.compress(TABLE), "table.csv.gz").account.file_crc == "match"


def test_any_mismatch_wins(tmp_path):
    path = tmp_path / "table.csv"
    path.write_bytes(TABLE)
    manifest_path(path).write_bytes(manifest_bytes([file_entry(path)], {}))
    assert read_file(path).account.file_crc == "match"
    (tmp_path / "table.csv.crc").write_text("3010BF7F")
    assert read_file(path).account.file_crc == "mismatch"
