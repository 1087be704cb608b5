"""The two sides of a `diff`: dates in the store, packages, or received files."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from aisdata.model.airac import parse_when
from aisdata.model.clock import system_clock
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.finding import errors_among
from aisdata.model.pointset import PointSet
from aisdata.model.words import counted
from aisdata.workflow.access import Actor
from aisdata.workflow.checking import convert_file
from aisdata.workflow.diffing import Changes, compare_points, other_versions
from aisdata.workflow.publication.checking import records_path
from aisdata.workflow.selection import Selection
from aisdata.workflow.snapshot import take_snapshot
from aisdata.workflow.source_options import SourceOptions


@dataclass
class Diff:
    changes: Changes
    errors: list[str] = field(default_factory=list)
    """Records that could not be read, and so may show as new or withdrawn."""


def diff(
    before: str,
    after: str,
    options: SourceOptions,
    log_in: Callable[[], AbstractContextManager[Actor]],
) -> Diff:
    """Only a date needs the store. There the options' kind, aerodrome and region select."""
    dates = [side for side in (before, after) if _is_date(side)]
    errors: list[str] = []
    sides = {
        side: _read(Path(side), options, errors)
        for side in {before: 0, after: 0}
        if side not in dates
    }
    parts = (options.aerodrome, options.region, options.kind)
    selection = Selection(*((part,) if part else () for part in parts))
    with ExitStack() as stack:
        if dates:
            actor = stack.enter_context(log_in())
            connection = stack.enter_context(actor.reading())
        for date in dates:
            sides[date] = take_snapshot(connection, parse_when(date, actor.now), selection).points
    old, new = sides[before], sides[after]
    if len(dates) == 2:
        old, new = other_versions(old, new.labels), other_versions(new, old.labels)
    return Diff(compare_points(old, new), errors)


def _is_date(side: str) -> bool:
    if side and Path(side).exists():
        return False
    try:
        parse_when(side, system_clock())
    except InputError as error:
        raise InputError(f"there is no file or package {side}, and {error}") from None
    return True


def _read(path: Path, options: SourceOptions, errors: list[str]) -> PointSet:
    if path.is_dir():
        path, options = records_path(path), SourceOptions()
    points, report = convert_file(path, options)
    if damage := errors_among(report.account.findings):
        raise RefusedError(f"{path} cannot be compared: {damage[0].message}")
    if unread := errors_among(report.findings):
        errors.append(
            f"{path} has {counted(sum(each.count for each in unread), 'error')}, the first on line "
            f"{unread[0].line}. Those records are left out, and may show as new or withdrawn; "
            "`aisdata check` lists them."
        )
    return PointSet(chunk[~chunk["withdrawn"]] for chunk in points.chunks())
