"""Checksum files that a sender puts beside a delivery: `.sha256` and `.crc`."""

import hashlib
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import BinaryIO

from aisdata.exchange.delivery import Account, CrcOutcome
from aisdata.exchange.limits import MIB
from aisdata.exchange.recognition import unicode_encoding
from aisdata.exchange.source import Source
from aisdata.model.crc import ALGORITHMS
from aisdata.model.errors import InputError
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Severity

_DIGITS = {".sha256": "{64}", ".crc": "{8}"}
_LAYOUTS = (
    r"{value}(?:\s+\*?(?P<name>.+))?",  # sha256sum
    r"[\w/-]+ ?\((?P<name>.+)\) ?= ?{value}",  # BSD and OpenSSL
    r"(?:SHA|CRC)[\w/-]* ?[:= ] *{value}(?P<name>)",
    r"(?P<name>.+?)[\s,;:]+{value}",  # SFV
)
_CRCS = ("crc-32q", "crc-32", "crc-32-bzip2")


def worse(first: CrcOutcome, second: CrcOutcome) -> CrcOutcome:
    """Any mismatch wins, and any match wins over none."""
    return max(first, second, key=("absent", "match", "mismatch").index)


def check_checksum_files(source: Source, account: Account) -> None:
    """Compare the file with each `NAME.sha256` and `NAME.crc`, with or without its own suffix."""
    path = source.path
    for suffix in _DIGITS:
        for stem in dict.fromkeys((path.name, path.stem)):
            spellings = (path.with_name(stem + each) for each in (suffix, suffix.upper()))
            beside = next((each for each in spellings if each.is_file() and each != path), None)
            if beside:
                _check(source, beside, suffix, account)


def _check(source: Source, beside: Path, suffix: str, account: Account) -> None:
    entries = _entries(beside, suffix)
    own = beside.stem == source.name
    names = ("", source.name.lower(), source.name.lower().removesuffix(".gz"))
    stated = {value for name, value in entries if name in names or (own and len(entries) == 1)}
    if not stated:
        if own:
            _refuse(account, f"{beside.name} gives no readable checksum for {source.name}", "")
        return
    for value in sorted(stated):
        computed: dict[str, str] = {}
        for algorithm, result in _checksums(source, suffix):
            computed.setdefault(algorithm, result)
            if result == value:
                account.file_crc = worse(account.file_crc, "match")
                account.facts[f"checksum{suffix.replace('.', '_')}"] = f"{algorithm} {value}"
                break
        else:
            algorithm, result = next(iter(computed.items()))
            cause = f"{beside.name} gives {value}, but the {algorithm} of {source.name} is {result}"
            _refuse(account, cause, value)


def _refuse(account: Account, cause: str, value: str) -> None:
    account.file_crc = "mismatch"
    message = f"{cause}; one of the two has changed, so ask the sender for both again"
    account.findings.append(Finding("file-crc", Severity.ERROR, message, value=value))


def _entries(beside: Path, suffix: str) -> list[tuple[str, str]]:
    """Each line's file name, if it has one, and checksum."""
    try:
        with beside.open("rb") as stream:
            data = stream.read(MIB)
    except OSError as error:
        raise InputError(f"cannot open {beside}: {error.strerror}") from error
    value = f"(?:0x)?(?P<value>[0-9a-f]{_DIGITS[suffix]})"
    entries = []
    for line in data.decode(unicode_encoding(data) or "utf-8", "replace").splitlines():
        if line.startswith(("#", ";")) or len(line) > 1000:
            continue
        matches = (re.fullmatch(each.format(value=value), line.strip(), re.I) for each in _LAYOUTS)
        if match := next(filter(None, matches), None):
            name = PureWindowsPath(match["name"] or "").name.lower()
            entries.append((name.removeprefix("-"), match["value"].upper()))
    return entries


def _checksums(source: Source, suffix: str) -> Iterator[tuple[str, str]]:
    """What the sender may have computed, likeliest first: of the file, then of its content."""
    openers: list[Callable[[], BinaryIO]] = [lambda: source.path.open("rb"), source.open]
    for opener in openers:
        for name in ("sha-256",) if suffix == ".sha256" else _CRCS:
            with opener() as stream:
                blocks = iter(partial(stream.read, 4 * MIB), b"")
                result = ALGORITHMS[name].text(blocks) if name in ALGORITHMS else _sha256(blocks)
            yield name.upper(), result


def _sha256(blocks: Iterator[bytes]) -> str:
    digest = hashlib.sha256()
    for block in blocks:
        digest.update(block)
    return digest.hexdigest().upper()
