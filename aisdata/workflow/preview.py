"""A received file as an import would take it, before anything is stored."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from aisdata.exchange.options import ReadOptions
from aisdata.exchange.readers import TABLE_FORMATS
from aisdata.exchange.recognition import recognise
from aisdata.exchange.source import Source
from aisdata.exchange.table.headings import meaning_of
from aisdata.exchange.table.layout import Layout, Planner
from aisdata.exchange.table.reader import open_table
from aisdata.model.errors import InputError
from aisdata.store.held import HeldPoints
from aisdata.workflow.access import Actor
from aisdata.workflow.checking import FileReport
from aisdata.workflow.comparison import record_view
from aisdata.workflow.screening import Intake, screen
from aisdata.workflow.settings import Settings
from aisdata.workflow.source_options import Provenance, SourceOptions

_FIRST_POINTS = 8
_EXAMPLES = 3


def preview_file(actor: Actor, path: Path, options: SourceOptions) -> dict[str, Any]:
    """What `check` reports, under the office's settings and against what it holds."""
    with actor.reading() as connection:
        settings = Settings(connection)
        intake = Intake.of_file(path, settings.applied_to(options))
        context = settings.context(actor.now, Provenance(), HeldPoints(connection))
        screened = screen(intake, context, kind_required=False)
    first = next((chunk for chunk in screened.points.chunks() if len(chunk)), None)
    return FileReport.of(path.name, screened).as_json() | {
        "refused": bool(screened.file_errors),
        "first_points": [
            record_view(point) | {"line": point["line"]}
            for point in ([] if first is None else first.head(_FIRST_POINTS).to_dict("records"))
        ],
    }


class _Watcher(Planner):
    """Keeps the likeliest heading row that it is shown, even one that gives no position."""

    headings: Sequence[str] = ()
    sample: Sequence[Sequence[str]] = ()
    _likelihood: tuple[int, ...] = ()

    def layout(self, headings: Sequence[str], sample: Sequence[Sequence[str]]) -> Layout:
        try:
            layout = super().layout(headings, sample)
        except InputError:
            known = sum(meaning_of(cell) is not None for cell in headings)
            self._keep((0, known, sum(map(bool, headings))), headings, sample)
            raise
        self._keep((1,), layout.headings, sample)
        return layout

    def _keep(
        self, likelihood: tuple[int, ...], headings: Sequence[str], sample: Sequence[Sequence[str]]
    ) -> None:
        if likelihood > self._likelihood:
            self._likelihood, self.headings, self.sample = likelihood, headings, sample


def table_columns(path: Path, options: ReadOptions) -> dict[str, list[str]]:
    """A table's headings, each with its first values. Empty for any other file."""
    try:
        watcher = _Watcher(options)
    except InputError:
        watcher = _Watcher(replace(options, profile=None, columns=()))
    with suppress(InputError):
        source = Source(path, options.member)
        found = recognise(source.head())
        if found in TABLE_FORMATS:
            open_table(source, options, watcher, found)
    columns: dict[str, list[str]] = {}
    for place, heading in enumerate(watcher.headings):
        values = [row[place] for row in watcher.sample if place < len(row) and row[place].strip()]
        if heading := heading.lstrip("\ufeff").strip():
            columns.setdefault(heading, values[:_EXAMPLES])
    return columns
