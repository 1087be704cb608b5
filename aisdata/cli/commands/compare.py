from pathlib import Path
from typing import Annotated

import typer

from aisdata.cli.commands.batch import batches
from aisdata.cli.frame import BatchId, Json, Login, command
from aisdata.cli.output import finish, note, print_findings, print_json, print_table, say
from aisdata.model.errors import InputError
from aisdata.workflow.source_options import SourceOptions

_MOST_SHOWN = 100
_HEADINGS = {
    "kind": "Kind",
    "ident": "Ident",
    "aerodrome": "Aerodrome",
    "distance_m": "Apart (m)",
    "combined_accuracy_m": "Allowed",
    "elevation_difference_m": "Higher (m)",
    "combined_vertical_accuracy_m": "Allowed",
    "outcome": "Outcome",
}


@command(batches, "compare", "batch compare 1 check-survey.csv --accuracy 0.1")
def compare(
    batch: BatchId,
    options: SourceOptions,
    login: Login,
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="The second survey.")] = None,
    other: Annotated[
        int | None, typer.Option("--batch", metavar="OTHER", help="A batch, in place of a file.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Compare a batch with an independent survey, within their combined accuracy."""
    from aisdata.workflow.second_survey import compare_batch

    second = other if file is None else file if other is None else None
    if second is None:
        raise InputError("give the second survey either as FILE or as --batch OTHER")
    with login.actor() as actor:
        result = compare_batch(actor, batch, second, options)
    if as_json:
        print_json(result.as_json())
        finish(result.ok)
        return
    for assumption in result.assumptions:
        note(assumption)
    print_findings([finding.as_json() for finding in result.errors], result.against)
    rows = result.worst(_MOST_SHOWN)
    print_table(list(_HEADINGS.values()), ([row[key] for key in _HEADINGS] for row in rows))
    say(
        "Batch {batch} against {against}: {agrees:,} agree, {differs:,} differ, "
        "{accuracy_unknown:,} cannot be judged; {only_ours:,} only in the batch, {only_theirs:,} "
        "only in the second survey".format(batch=batch, against=result.against, **result.counts)
    )
    if len(rows) == _MOST_SHOWN:
        note(f"These are the worst {_MOST_SHOWN}; --json lists all.")
    if result.counts["accuracy_unknown"]:
        note("Both surveys need an accuracy. For a file, give --accuracy and --vertical-accuracy.")
    if result.counts["differs"]:
        note("To follow a difference up: aisdata nc open POINT --summary TEXT")
    note("This validates the batch. It does not verify it.")
    finish(result.ok)
