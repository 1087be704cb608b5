from pathlib import Path
from typing import Annotated, Any

import typer

from aisdata.cli.frame import Json, Panel, command
from aisdata.cli.output import note, print_facts, print_json, say
from aisdata.model.words import counted
from aisdata.workflow.source_options import SourceOptions


@command(Panel.GEODESY, "advise", "advise old.csv --kind threshold --crs EPSG:31467 --accuracy 0.1")
def advise(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Any file that aisdata reads.")],
    options: SourceOptions,
    catalogue: Annotated[
        str, typer.Option(metavar="C", help="icao, eurocontrol or a TOML file.")
    ] = "icao",
    as_json: Json = False,
) -> None:
    """Say whether a data set can be transformed, needs a fit, or must be surveyed again."""
    from aisdata.workflow.advice import advise_file

    advice = advise_file(file, options, catalogue)
    if as_json:
        print_json(advice)
        return
    for assumption in advice["assumptions"]:
        note(assumption)
    for group in advice["groups"]:
        _show(group)
    if left := advice["not_judged"]:
        note(f"Not judged, for want of a kind or a position: {counted(left, 'point')}.")


def _show(group: dict[str, Any]) -> None:
    use = f" ({group['use']})" if group["use"] else ""
    more = f" and {group['points'] - 1:,} more" if group["points"] > 1 else ""
    say(f"{group['decision'].upper()}: {group['kind']}{use} {group['first']}{more}", "cyan")
    room_m = group["room_for_operation_m"] if group["decision"] == "fit" else None
    print_facts(
        {
            "required": f"{group['required_m']:g} m at {group['confidence_pct']} %",
            "as received": _accuracy(group["survey_m"]),
            "on WGS 84": _accuracy(group["converted_m"]),
            "operation": group["operations"],
            "fit must reach": room_m and f"{room_m:g} m at 95 %",
            "why": group["reason"],
            "next": group["next_step"],
        }
    )


def _accuracy(accuracy_m: float | None) -> str:
    return "unknown" if accuracy_m is None else f"{accuracy_m:g} m"
