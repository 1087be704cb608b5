"""A file's format and Unicode encoding, from its first bytes."""

import codecs
import re

HEAD_BYTES = 65_536

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_ARINC_HEADER = re.compile(r"HDR0[0-9][^,;\t]*$|HDR01.{100}")
_ARINC_RECORD = re.compile(r"[ST][A-Z0-9 ]{3}[ADEHMPRTU][A-Z ][^,;\t|]{13}[^\t]{100,117}$")
_DOF_HEADER = re.compile(r" *CURRENCY DATE *=|(?:ACTION +)?OAS# +[VS] +C[OT] +ST ")
_DOF_RECORD = re.compile(
    r"(?:[A-Z ]{10})?\w\w-\d{6} [OU] [^,;\t]{5} .{15,17} \d\d \d\d \d\d\.\d\d[NS] \d{3} \d\d "
)
_UDDF_VERSION = re.compile(r"\|[^|]*\|[^|]*\|[^|]*\|.*\b\d\.\d\d *\|")


def unicode_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark or the pattern of zero bytes shows, if any."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:2000:2], head[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) <= len(others) / 20:
            return encoding
    return None


def recognise(head: bytes) -> str | None:
    """The format's name. Any other text is `csv`, and any other content `None`."""
    if head.startswith(b"PK\x03\x04"):
        return "ods" if b"opendocument.spreadsheet" in head[:200] else "xlsx"
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    text = head.decode(unicode_encoding(head) or "latin-1", "replace").lstrip("\ufeff")
    if text.startswith("%PDF") or len(_CONTROL.findall(text[:512])) > 4:
        return None
    start = text.lstrip()[:1]
    if start in ("<", "{"):
        return "aixm" if start == "<" else "geojson"
    lines = [line.rstrip() for line in re.split("[\r\n]+", text) if line.strip()]
    first = [line[:400] for line in lines[:20]]
    if any(_DOF_HEADER.match(line) or _DOF_RECORD.match(line) for line in first):
        return "dof"
    # One long title in capitals can look like a record.
    records = sum(bool(_ARINC_RECORD.match(line)) for line in first)
    if any(map(_ARINC_HEADER.match, first)) or 2 * records > len(first):
        return "arinc424"
    if start == "|" and (_UDDF_VERSION.match(first[0].lstrip()) or "@" in map(str.strip, lines)):
        return "uddf"
    return "csv"
