"""What a package tells its recipient in words. All of it comes from the manifest."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from aisdata.exchange import package as layout
from aisdata.model.clock import brief_text
from aisdata.model.words import first_few

Manifest = Mapping[str, Any]

_FIELD_RULES = {"not-held": "The format has no place for", "adapted": "In the format's own form"}


def title(manifest: Manifest) -> str:
    correction = f", correction {manifest['correction']}" if manifest["correction"] else ""
    return f"{manifest['publication']}, AIRAC {manifest['cycle']}{correction}"


def issue_line(manifest: Manifest) -> str:
    return (
        f"Effective {brief_text(manifest['effective_at'])} at 00:00 UTC. Issued by "
        f"{manifest['office']} on {manifest['issued_at'][:10]}."
    )


def basis(manifest: Manifest) -> str:
    previous = manifest["previous"]
    if manifest["correction"]:
        return f"This package replaces {previous} whole. Changes are counted from that package."
    if previous:
        return f"Changes are counted from the package {previous}."
    return "No package comes before this one, so every point counts as new."


def changes_text(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} {change}" for change, count in counts.items() if count) or "NIL"


def nil_notice(manifest: Manifest) -> str:
    since = f" since the package {manifest['previous']}" if manifest["previous"] else ""
    return _wrapped(
        f"NIL NOTICE: {title(manifest)}",
        issue_line(manifest),
        "",
        f"No point is new, moved, changed or withdrawn{since}.",
    )


def read_me(manifest: Manifest, fingerprint: str) -> str:
    selection = [
        f"{part} {', '.join(names)}" for part, names in manifest["selection"].items() if names
    ]
    limitations = [f"- {limitation}" for limitation in manifest["limitations"]]
    return _wrapped(
        title(manifest),
        issue_line(manifest),
        "",
        f"Points: {manifest['points']:,}, on WGS 84. Covers: {'; '.join(selection) or 'all'}.",
        f"Changes: {changes_text(manifest['changes'])}. {basis(manifest)}",
        "",
        "LIMITATIONS ON USE",
        *(limitations or ["None is stated."]),
        "",
        "FILES",
        *_data_files(manifest),
        f"- {layout.CHANGES_HTML}, {layout.CHANGES_CSV}: the changes, to read and to process.",
        f"- {layout.MANIFEST}: the SHA-256 and CRC-32Q of every file, signed.",
        "",
        "QUALITY RECORDS",
        f"{manifest['records']} lists every point with its accuracy, integrity class, CRC-32Q and "
        "limitation. Its columns uuid and version lead to the point's quality record: quote them "
        "to the office when you ask about a point or report an error.",
        "",
        "BEFORE USE",
        f"Run: aisdata check {manifest['package']} --key PUBLIC",
        "PUBLIC is the office's public key or its fingerprint. Get it from the office by another "
        "way than this package, which says that it was signed by:",
        fingerprint,
    )


def _data_files(manifest: Manifest) -> Iterator[str]:
    for format, carried in manifest["formats"].items():
        names = [entry["name"] for entry in manifest["files"] if entry["format"] == format]
        files = first_few(names, 1)
        yield (
            f"- {files or 'No file'}: {format}, with {carried['points']:,} of the "
            f"{manifest['points']:,} points."
        )
        for finding in carried["not_carried"]:
            if finding["rule"] not in _FIELD_RULES:
                more = f" and {finding['count'] - 1:,} more" if finding["count"] > 1 else ""
                about = f"{finding['ident']}{more}: " if finding["ident"] else ""
                yield f"  - {about}{finding['message']}"
        for rule, heading in _FIELD_RULES.items():
            if fields := [each["field"] for each in carried["not_carried"] if each["rule"] == rule]:
                yield f"  - {heading}: {', '.join(fields)}."
    if "csv" not in manifest["formats"]:
        yield f"- {layout.RECORDS}: every point, as the office holds it."


def _wrapped(*paragraphs: str) -> str:
    return "".join(
        textwrap.fill(
            paragraph,
            96,
            subsequent_indent=" " * (len(paragraph) - len(paragraph.lstrip("- "))),
            break_long_words=False,
            break_on_hyphens=False,
        )
        + "\n"
        for paragraph in paragraphs
    )
