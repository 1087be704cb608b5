"""The records of one layout, each primary with its continuations."""

from dataclasses import dataclass, field

import numpy as np

from aisdata.exchange.arinc424.cells import (
    DATA_WIDTH,
    WIDTH,
    Cells,
    Flags,
    Integers,
    among,
    blanks,
    filled,
    keys_of,
    text_of,
)
from aisdata.exchange.arinc424.layouts import CONTINUATION_NUMBERS, Layout, Part, layouts
from aisdata.exchange.arinc424.scan import NO_LAYOUT, Damage, Records
from aisdata.exchange.delivery import Account
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Severity

_KNOWN_APPLICATIONS = "ABCELNPQSTUVW"

Faults = list[tuple[int, Finding]]
"""Findings, each with the line of the primary record whose points it is about."""


@dataclass(frozen=True)
class Batch:
    """Primary records. A continuation that the layout has fields for is in the same row."""

    layout: Layout
    cells: Cells
    lines: Integers
    continuation_lines: Integers
    others: dict[str, Cells] = field(default_factory=dict)
    """By number, the other continuations from that number on; blank where none."""


def continues(records: Records) -> Flags:
    columns = np.array([layout.continuation - 1 for layout in layouts()])[records.layouts]
    numbers = records.cells[np.arange(len(columns)), columns]
    return np.asarray(among(numbers, CONTINUATION_NUMBERS) & (records.layouts != NO_LAYOUT))


def has_position(cells: Cells, part: Part) -> Flags:
    latitude, longitude = part.fields["latitude"], part.fields["longitude"]
    if latitude.start >= cells.shape[1]:
        return np.zeros(len(cells), dtype=np.bool_)
    return filled(cells[:, latitude.start : longitude.stop])


def batch_of(records: Records, place: int, account: Account, faults: Faults) -> Batch:
    """Join continuations to their primaries. One that has none is marked as damaged."""
    layout = layouts()[place]
    rows = np.flatnonzero(records.layouts == place)
    cells, lines = records.cells[rows], records.lines[rows]
    numbers = cells[:, layout.continuation - 1]
    is_continuation = among(numbers, CONTINUATION_NUMBERS)
    keys = keys_of(cells[:, : layout.continuation - 1])
    rising = numbers[1:] > numbers[:-1]
    follows = is_continuation & np.append(False, (keys[1:] == keys[:-1]) & rising)
    owners = np.maximum.accumulate(np.where(follows, 0, np.arange(len(rows))))
    kept = ~is_continuation[owners]
    for row in np.flatnonzero(~kept).tolist():
        records.layouts[rows[row]] = NO_LAYOUT
        message = (
            f"this continuation does not follow a {layout.title} record with the same columns "
            f"1-{layout.continuation - 1} and a lower number; ask the sender for the primary record"
        )
        orphan = Damage(text_of(cells[row]), "continuation", message)
        records.damage.setdefault(int(lines[row]), orphan)
    if layout.position_optional:
        placed = has_position(cells, layout.parts[0]) | np.isin(lines, list(records.damage))
        if count := int((kept & ~placed[owners]).sum()):
            account.passed_over[f"{layout.title} without a position ({layout.code})"] += count
        kept &= placed[owners]
    if records.damage:
        for row in np.flatnonzero(kept & np.isin(lines, list(records.damage))).tolist():
            faults.append((int(lines[owners[row]]), damage_finding(records, int(lines[row]))))
    primary, attached = kept & ~is_continuation, kept & is_continuation
    account.continuations += int(attached.sum())
    _note_unknown(layout, cells[attached], lines[attached], account)
    places = (np.cumsum(primary) - 1)[attached]
    return _joined(layout, cells[primary], lines[primary], cells[attached], lines[attached], places)


def damage_finding(records: Records, line: int) -> Finding:
    damage = records.damage[line]
    return Finding(damage.rule, Severity.ERROR, damage.message, line)


def _joined(
    layout: Layout,
    primaries: Cells,
    lines: Integers,
    continuations: Cells,
    their_lines: Integers,
    places: Integers,
) -> Batch:
    numbers = continuations[:, layout.continuation - 1]
    known = among(numbers, "2") & among(continuations[:, layout.continuation], layout.applications)
    cells, continuation_lines = primaries, lines.copy()
    if layout.applications:
        cells = np.hstack([primaries, blanks(len(primaries), WIDTH)])
        cells[places[known], WIDTH:] = continuations[known]
        continuation_lines[places[known]] = their_lines[known]
    others = {}
    for number in np.unique(numbers[~known]).tolist():
        these = ~known & (numbers == number)
        # With its number, so that a continuation with nothing else in it is kept too.
        other = others[chr(number)] = blanks(len(primaries), DATA_WIDTH - layout.continuation + 1)
        other[places[these]] = continuations[these, layout.continuation - 1 : DATA_WIDTH]
    return Batch(layout, cells, lines, continuation_lines, others)


def _note_unknown(layout: Layout, continuations: Cells, lines: Integers, account: Account) -> None:
    applications = continuations[:, layout.continuation]
    for letter in np.unique(applications[~among(applications, _KNOWN_APPLICATIONS)]).tolist():
        these = lines[applications == letter]
        message = (
            f"a {layout.title} continuation of the unknown application type {chr(letter)!r} is "
            "kept and written back as it is, unchecked"
        )
        account.findings.append(
            Finding(
                "continuation-unknown",
                Severity.WARNING,
                message,
                int(these[0]),
                value=chr(letter),
                count=len(these),
            )
        )
