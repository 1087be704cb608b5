#!/usr/bin/env python3
"""Verify a bundle written by `aisdata audit export`: its chain, seals, record CRCs and documents.

Needs Python 3.9 or later and nothing else. Exit status 0: intact; 1: damaged; 2: wrong usage.
"""

import argparse
import base64
import hashlib
import json
import re
import sys
import zipfile
import zlib
from collections import Counter, defaultdict
from pathlib import Path

IDENTITY = ["kind", "ident", "aerodrome", "region"]
VALUES = [
    *("use", "name", "origination", "latitude_uas", "longitude_uas", "elevation_um"),
    *("vertical_datum", "ellipsoidal_height_um", "undulation_um", "accuracy_um", "confidence_pct"),
    *("vertical_accuracy_um", "vertical_confidence_pct", "withdrawn", "attributes"),
]


class DamageError(Exception):
    pass


def require(holds, otherwise):
    if not holds:
        raise DamageError(otherwise)


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def json_hash(value):
    return sha256(json.dumps(value, separators=(",", ":"), ensure_ascii=False).encode())


def remainder(byte):
    crc = byte << 24
    for _ in range(8):
        crc = (crc << 1) ^ (0x1814141AB if crc >> 31 else 0)
    return crc


REMAINDERS = [remainder(byte) for byte in range(256)]


def crc32q(content):
    crc = 0
    for byte in content:
        crc = ((crc & 0xFFFFFF) << 8) ^ REMAINDERS[(crc >> 24) ^ byte]
    return f"{crc:08X}"


def record_crc(values):
    texts = ("" if value is None else str(value) for value in values)
    escaped = (text.replace("\\", "\\\\").replace("|", "\\|") for text in texts)
    return crc32q("|".join(["aisdata1", *escaped]).encode())


# Ed25519 (RFC 8032): the curve -x² + y² = 1 + D x² y² modulo P, and a point of order ORDER on it.
P = 2**255 - 19
D = -121665 * pow(121666, -1, P) % P
ORDER = 2**252 + 27742317777372353535851937790883648493


def added(first, second):
    (x1, y1), (x2, y2) = first, second
    cross = D * x1 * x2 * y1 * y2
    x, y = (x1 * y2 + x2 * y1) * pow(1 + cross, -1, P), (y1 * y2 + x1 * x2) * pow(1 - cross, -1, P)
    return x % P, y % P


def multiplied(point, factor):
    total = (0, 1)
    for bit in f"{factor:b}":
        total = added(total, total)
        if bit == "1":
            total = added(total, point)
    return total


def curve_point(encoded):
    odd, y = divmod(int.from_bytes(encoded, "little"), 2**255)
    square = (y * y - 1) * pow(D * y * y + 1, -1, P) % P
    root = pow(square, (P + 3) // 8, P)
    other = root * pow(2, (P - 1) // 4, P) % P
    for x in (root, -root % P, other, -other % P):
        if x * x % P == square and x % 2 == odd and y < P:
            return x, y
    return None


def signature_holds(public_key, message, signature):
    base = curve_point((4 * pow(5, -1, P) % P).to_bytes(32, "little"))
    signer, commitment = curve_point(public_key), curve_point(signature[:32])
    answer = int.from_bytes(signature[32:], "little")
    if not (signer and commitment and answer < ORDER):
        return False
    digest = hashlib.sha512(signature[:32] + public_key + message).digest()
    challenge = int.from_bytes(digest, "little") % ORDER
    return multiplied(base, answer) == added(commitment, multiplied(signer, challenge))


def check_checkpoint(content, name, hashes, trusted):
    """A signed statement is JSON whose second line is the signature of all its other lines."""
    line = re.match(rb'\{\n  "signature": "([A-Za-z0-9+/]{85}[AQgw]==)",\n', content)
    require(line, f"{name} bears no signature")
    body = b"{\n" + content[line.end() :]
    statement = json.loads(body)
    public_key = base64.b64decode(statement["public_key"])
    signed = signature_holds(public_key, body, base64.b64decode(line[1]))
    require(signed, f"{name} has changed since it was signed")
    signer, head = sha256(public_key), statement["audit_head"]
    require(trusted in (None, signer), f"{name} is signed by the key {signer}, not by {trusted}")
    event_id = head["event_id"]
    require(event_id in hashes, f"{name} is of event {event_id}, after the bundle's last")
    require(hashes[event_id] == head["hash"], f"event {event_id} is not the one in {name}")
    print(f"Events 1 to {event_id} are signed in {name} by the key {signer}.")


class Bundle:
    def __init__(self, archive):
        self.archive = archive
        self.unread = Counter(archive.namelist())
        self.unread.subtract(["verify_bundle.py"])
        self.hashes, self.seals, self.counts = {}, {}, Counter()
        self.index = self.checked_index(self.check_chain())

    def open(self, name):
        require(name in self.unread, f"{name} is missing")
        self.unread[name] -= 1
        return self.archive.open(name)

    def check_chain(self):
        """Returns the last event's details."""
        by_event, previous, details = defaultdict(list), "0" * 64, "{}"
        for seal in map(json.loads, self.open("seals.jsonl")):
            by_event[seal[1]].append(seal)
            self.seals[seal[0]] = seal
        for number, event in enumerate(map(json.loads, self.open("audit_events.jsonl")), 1):
            event_id, *_, details, digest, linked, stated = event
            require(event_id == number, f"event {number} is missing or out of its place")
            require(json_hash(event[:-1]) == stated, f"event {number} has been changed")
            require(linked == previous, f"event {number} does not follow from the one before it")
            own_seals = by_event.pop(number, [])
            require(
                json_hash(own_seals) == digest, f"the seals of event {number} have been changed"
            )
            self.hashes[number] = previous = stated
        require(not by_event, "there are seals of an event that is not in the trail")
        return json.loads(details)

    def checked_index(self, last_details):
        text = self.open("bundle.json").read()
        require(
            sha256(text) == last_details.get("sha256"),
            "bundle.json has been changed, or the trail has been cut short",
        )
        index = json.loads(text)
        require(index["aisdata_bundle"] == 1, "this bundle needs a newer verify_bundle.py")
        return index

    def rows(self, table):
        """The table's rows in the bundle, each run proved by its seal."""
        seals = [self.seals[n] for n in self.index["seals"] if self.seals[n][2] == table]
        if not seals:
            return
        lines = self.open(f"rows/{table}.jsonl")
        for _, event_id, _, first_id, last_id, stated in seals:
            line = lines.readline().removesuffix(b"\n")
            place = f"{table}: rows {first_id} to {last_id} (written by event {event_id})"
            require(sha256(line) == stated, f"{place} have been changed")
            for values in json.loads(line):
                self.counts["rows"] += 1
                yield dict(zip(self.index["columns"][table], values))  # noqa: B905
        require(not lines.read(1), f"{table} has rows that no seal covers")

    def stored_bytes(self, stated):
        content = self.open(f"bytes/{stated}").read()
        require(sha256(content) == stated, f"bytes/{stated} has been changed")
        self.counts[stated] += 1
        if self.counts[stated] > 1:
            self.unread[f"bytes/{stated}"] += 1  # One file may serve several rows.
        return content

    def check_records(self):
        identities = {row["id"]: [row[name] for name in IDENTITY] for row in self.rows("points")}
        for row in self.rows("versions"):
            crc = record_crc([*identities[row["point_id"]], *(row[name] for name in VALUES)])
            stored = row["crc32q"]
            require(crc == stored, f"version {row['id']} gives CRC-32Q {crc}; {stored} is stored")
            self.counts["records"] += 1

    def check_documents(self):
        parts = {row["id"]: row["content"] for row in self.rows("document_parts")}
        for row in self.rows("documents"):
            whole = hashlib.sha256()
            for part_id in range(row["first_part_id"], row["last_part_id"] + 1):
                whole.update(self.stored_bytes(parts[part_id]))
            require(whole.hexdigest() == row["sha256"], f"{row['name']!r} is not as received")
            self.counts["documents"] += 1

    def check_the_rest(self):
        done = ("points", "versions", "documents", "document_parts")
        for table in (name for name in self.index["columns"] if name not in done):
            for row in self.rows(table):
                for column in self.index["bytes"].get(table, ()):
                    self.stored_bytes(row[column])


def verify(archive, checkpoints, trusted):
    bundle = Bundle(archive)
    index, counts, last = bundle.index, bundle.counts, len(bundle.hashes)
    print(f"A bundle of {index['office']!a} for {index['scope']!a}.")
    bundle.check_records()
    bundle.check_documents()
    bundle.check_the_rest()
    if "checkpoint.json" in bundle.unread:
        checkpoints = {"the bundle": bundle.open("checkpoint.json").read(), **checkpoints}
    strangers = sorted(+bundle.unread)
    require(not strangers, f"{strangers} do not belong in the bundle")
    require(checkpoints or not trusted, "the bundle is not signed; give a --checkpoint too")
    for name, content in checkpoints.items():
        check_checkpoint(content, name, bundle.hashes, trusted)
    for part in index["withheld"]:
        print(f"Withheld: {part['rows']} row(s) of {part['table']}: {part['reason']}.")
    print(
        f"Intact: {last} events, {counts['rows']} sealed rows, {counts['records']} record CRCs, "
        f"{counts['documents']} documents. Head {bundle.hashes[last]}"
    )
    if not trusted:
        print("No --key was given, so nothing shows that this trail is the office's own.")


def fingerprint(key):
    """Of a public key's PEM file, whose last 32 bytes are the key; or a fingerprint itself."""
    if re.fullmatch("[0-9a-fA-F]{64}", key):
        return key.lower()
    return sha256(base64.b64decode(Path(key).read_text().split("-----")[2])[-32:])


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle", type=Path)
    parser.add_argument("--key", help="the office's .pub file, or its fingerprint")
    parser.add_argument(
        "--checkpoint",
        type=Path,
        action="append",
        default=[],
        help="an earlier checkpoint, or a package's manifest.json; repeatable",
    )
    given = parser.parse_args(arguments)
    try:
        trusted = fingerprint(given.key) if given.key else None
        checkpoints = {str(path): path.read_bytes() for path in given.checkpoint}
        file = given.bundle.open("rb")
    except (OSError, ValueError, IndexError) as error:
        parser.error(f"cannot read a file or key that was named: {error}")
    try:
        with file, zipfile.ZipFile(file) as archive:
            verify(archive, checkpoints, trusted)
    except DamageError as damage:
        print(f"DAMAGED: {damage}")
        return 1
    except (ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        print(f"DAMAGED: it is not in the form of a bundle ({error!a})")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
