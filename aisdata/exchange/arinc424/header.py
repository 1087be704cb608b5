"""The header lines: what the file says of itself, its record count and its CRC."""

import re
from datetime import date

from aisdata.exchange.arinc424.cells import WIDTH
from aisdata.exchange.delivery import Account
from aisdata.exchange.edition import Edition
from aisdata.model.airac import Cycle
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Severity
from aisdata.model.words import MONTHS

CRC_SPAN = slice(124, 132)
CRC_PLACEHOLDER = "00000000"
# Found by pattern, as one supplier does not pad the file name and so shifts all that follows.
_FIRST = re.compile(
    r"HDR01(?P<file_name>.{0,15})\d{3}(?P<status>[PT])0132(?P<count>\d{7})(?P<cycle>.{4})"
    r"(?:  (?P<issued>.{11}).{9}(?P<supplier>.{16}))?"
)
_DATE = re.compile(rf"(\d\d)[- ]({'|'.join(MONTHS)})[- ](\d{{4}})")


def _iso_date(text: str) -> str:
    if match := _DATE.match(text.upper()):
        try:
            return date(int(match[3]), MONTHS.index(match[2]) + 1, int(match[1])).isoformat()
        except ValueError:
            pass
    return ""


def _date_text(day: date) -> str:
    return f"{day.day:02d}-{MONTHS[day.month - 1]}-{day.year:04d}"


def check_header(headers: list[str], crc: str, as_sent: bool, account: Account) -> None:
    """Compare the header with the records counted, and with the CRC of the lines in CR LF."""
    if not headers:
        return
    if headers[0].startswith("HDR01"):
        _check_crc(headers[0][CRC_SPAN].strip(), crc, as_sent, account)
    first = _FIRST.match(headers[0])
    if first is None:
        message = (
            "the first header is no HDR01 with the record length 0132 and a record count in "
            "columns 25-35; ask the sender for an undamaged file"
        )
        account.findings.append(Finding("header", Severity.ERROR, message, 1))
        return
    if int(first["count"]) != account.records:
        message = (
            f"the header counts {int(first['count']):,} records and the file has "
            f"{account.records:,}; ask the sender for the whole file"
        )
        account.findings.append(
            Finding("record-count", Severity.ERROR, message, 1, value=first["count"])
        )
    effective = [line.partition("EFFECTIVE ")[2] or line[5:] for line in headers[1:]]
    facts = {name: (first[name] or "").strip() for name in ("file_name", "cycle", "supplier")} | {
        "status": "production" if first["status"] == "P" else "test",
        "issued": _iso_date(first["issued"] or ""),
        "effective": next(filter(None, map(_iso_date, effective)), ""),
    }
    account.facts.update({name: fact for name, fact in facts.items() if fact})


def _check_crc(stated: str, computed: str, as_sent: bool, account: Account) -> None:
    if not stated:
        return
    if stated.upper() != computed:
        account.file_crc = "mismatch"
        message = (
            f"the header states the file CRC {stated} and the content gives {computed}, so more "
            "than line ends has changed since it was sealed; ask the sender for the file again"
        )
        account.findings.append(Finding("file-crc", Severity.ERROR, message, 1, value=stated))
        return
    account.file_crc = "match"
    if not as_sent:
        message = (
            "the file CRC matches only as ASCII lines of 132 characters and CR LF: the line ends "
            "or the encoding were changed on the way, and the content was not"
        )
        account.findings.append(Finding("line-ends", Severity.WARNING, message, 1, value=stated))


def header_lines(edition: Edition, office: str, count: int) -> list[str]:
    """HDR01, with zeros for its CRC, and HDR02. `office` is in the format's characters."""
    first = (
        f"HDR01{'AISDATA':15}001P{WIDTH:04d}{count:07d}{Cycle.on(edition.effective_at).ident}  "
        f"{_date_text(edition.recorded_at)}{edition.recorded_at:%H:%M:%S} {office:16.16}"
    )
    note = "LIMITATIONS APPLY: SEE MANIFEST" if edition.limitations else ""
    second = f"HDR02{_date_text(edition.effective_at)}{'':12}{office:30.30}{'WGS 84':30}{note}"
    return [first.ljust(CRC_SPAN.start) + CRC_PLACEHOLDER, second.ljust(WIDTH)]
