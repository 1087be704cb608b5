from typing import Annotated, Any

import typer

from aisdata.cli.frame import Json, Login, Panel, command, group
from aisdata.cli.output import (
    finish,
    note,
    print_facts,
    print_findings,
    print_json,
    print_table,
    say,
)
from aisdata.model.clock import brief_text
from aisdata.model.words import counted
from aisdata.workflow.calculation.options import CONSTRUCTIONS, Construction, Target
from aisdata.workflow.source_options import Provenance

calc = group("calc", Panel.ENTRY, "Calculate points from others, and keep them up to date.")

DryRun = Annotated[bool, typer.Option("--dry-run", help="Show the result, and store nothing.")]


def _register(of_type: type[Construction]) -> None:
    def construct(
        construction: Construction,
        target: Target,
        provenance: Provenance,
        login: Login,
        dry_run: DryRun = False,
        as_json: Json = False,
    ) -> None:
        from aisdata.workflow.calculation.calculating import calculate

        with login.actor() as actor:
            result = calculate(actor, construction, target, provenance, dry_run=dry_run).as_json()
        if as_json:
            print_json(result)
        else:
            _show(result, "CYCLE")

    construct.__annotations__["construction"] = of_type
    construct.__doc__ = f"{of_type.__doc__} The result's usual kind is {of_type.USUAL_KIND}."
    command(calc, of_type.NAME, f"calc {of_type.NAME} {of_type.EXAMPLE}")(construct)


for _each in CONSTRUCTIONS.values():
    _register(_each)


@command(calc, "stale", "calc stale", "calc stale --effective 2702")
def stale(
    login: Login,
    effective: Annotated[
        str | None, typer.Option(metavar="WHEN", help="On this date; else now and from now on.")
    ] = None,
    as_json: Json = False,
) -> None:
    """List the points whose parents have changed. Ends with status 1 if there are any."""
    from aisdata.model.points import point_label
    from aisdata.workflow.calculation.views import stale_points

    with login.actor() as actor:
        found = stale_points(actor, effective)
    if as_json:
        print_json(found)
    else:
        print_table(
            ["Point", "Stale", "Because", "Remedy"],
            ([point_label(p), stale_text(p), p["reason"], p["remedy"]] for p in found),
            "No calculated point is stale.",
        )
        if found:
            note("They hold up exports and publications. To recompute: aisdata calc recompute")
    finish(not found)


@command(calc, "recompute", "calc recompute", "calc recompute ALPHA --effective 2702")
def recompute(
    login: Login,
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[POINT]...", help="Only these; else all.")
    ] = None,
    effective: Annotated[
        str | None,
        typer.Option(metavar="WHEN", help="For this date; else the first on which any is stale."),
    ] = None,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why, for the audit trail.")] = "",
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    """Recompute stale points by their recipes, into a new batch."""
    from aisdata.workflow.calculation import recomputing

    with login.actor() as actor:
        result = recomputing.recompute(
            actor, names or (), effective, reason=reason, dry_run=dry_run
        ).as_json()
    if as_json:
        print_json(result)
    else:
        for left in result["left"]:
            say(f"Not recomputed: {left['point']}: {left['reason']}", "yellow")
        if result["points"]:
            when = result["effective_at"].removesuffix("T00:00:00.000000Z")
            _show(result, when or "CYCLE, the same as for the parents")
        elif not result["left"]:
            say("Nothing to recompute: no such point is stale.")
    finish(not result["left"])


def stale_text(stale: dict[str, Any]) -> str:
    when = stale["stale_at"]
    return f"at {brief_text(when)}" if when else "once the change is approved"


def _show(result: dict[str, Any], effective: str) -> None:
    from aisdata.model.points import point_label

    for assumption in result["assumptions"]:
        note(assumption)
    for point in result["points"]:
        say(point_label(point), "cyan")
        shown = ("position", "accuracy_m", "elevation_m", "vertical_accuracy_m", "crossing_deg")
        facts = {name: point[name] for name in (*shown, "recipe")}
        print_facts(facts | {"accuracy_m": point["accuracy_m"] or "unknown"})
    print_findings(result["findings"])
    if (batch := result["batch"]) is None:
        note("Nothing was stored. To store it, leave out --dry-run.")
        return
    say(f"Batch {batch}: {counted(len(result['points']), 'point')} calculated")
    note(
        f"Next: aisdata verify {batch} --recomputed, then aisdata approve {batch} --effective "
        + effective
    )
