from typing import Annotated, Any

import typer

from aisdata.cli.commands.batch import decision_line
from aisdata.cli.frame import Json, Login, Panel, command, group
from aisdata.cli.output import finding_line, note, print_facts, print_json, print_table, say
from aisdata.model.clock import brief_text
from aisdata.workflow.selection import Selection

points = group("point", Panel.RECORDS, "Find points, and read their stories.")

PointName = Annotated[
    str, typer.Argument(metavar="POINT", help="IDENT, AERODROME/IDENT, KIND:IDENT or a UUID.")
]
_VALUES = (
    *("name", "use", "origination", "position", "elevation_m", "vertical_datum"),
    *("ellipsoidal_height_m", "undulation_m", "accuracy_m", "confidence_pct"),
    *("vertical_accuracy_m", "vertical_confidence_pct", "resolution_arcsec"),
)


@command(points, "list", "point list --aerodrome ZZEX --kind threshold")
def list_(
    selection: Selection,
    login: Login,
    search: Annotated[
        str, typer.Argument(help="The start of an identifier, or an aerodrome.")
    ] = "",
    batch: Annotated[int | None, typer.Option(help="Only the versions of this batch.")] = None,
    limit: Annotated[
        int | None, typer.Option(min=0, max=10**9, help="The most rows; 100, or all with --json.")
    ] = None,
    as_json: Json = False,
) -> None:
    """List points, each at its latest version."""
    from aisdata.workflow.point_views import list_points

    most = (None if as_json else 100) if limit is None else limit or None
    with login.actor() as actor:
        found = list_points(actor, search, selection, batch_id=batch, limit=most)
    if as_json:
        print_json(found)
        return
    keys = ("kind", "ident", "aerodrome", "region", "position", "elevation_m", "integrity")
    print_table(
        ["Kind", "Ident", "Aerodrome", "Region", "Position", "Elevation (m)", "Class", "Status"],
        ([*(point[key] for key in keys), _status(point)] for point in found),
        "No point matches.",
    )
    if len(found) == most:
        note(f"These are the first {most}. Narrow the search, or give --limit 0.")


@command(points, "show", "point show ZZEX/09")
def show(name: PointName, selection: Selection, login: Login, as_json: Json = False) -> None:
    """Show a point's latest version: its values, its source, and who checked it."""
    from aisdata.workflow.point_views import show_point

    with login.actor() as actor:
        version = show_point(actor, name, selection)
    if as_json:
        print_json(version)
        return
    _show_version(version)
    if version["versions"] > 1:
        note(f"It has {version['versions']} versions: aisdata point history {version['uuid']}")


@command(points, "history", "point history ZZEX/09")
def history(name: PointName, selection: Selection, login: Login, as_json: Json = False) -> None:
    """Show every version of a point, oldest first."""
    from aisdata.workflow.point_views import point_history

    with login.actor() as actor:
        versions = point_history(actor, name, selection)
    if as_json:
        print_json(versions)
        return
    for version in versions:
        _show_version(version)
        say()


def _status(version: dict[str, Any]) -> str:
    status = "in force" if version["in_force"] else str(version["status"])
    return f"withdrawal, {status}" if version["withdrawn"] else status


def _show_version(version: dict[str, Any]) -> None:
    from aisdata.model.points import point_label

    source = version["source"]
    say(f"{point_label(version)}: version {version['version']}, {_status(version)}", "cyan")
    place = f"{source['file']}, line {version['line']}" if source["file"] else source["entry"]
    print_facts(
        {name: version[name] for name in _VALUES}
        | {
            "accuracy_m": version["accuracy_m"] or "unknown",
            "attributes": version["attributes"],
            "class": f"{version['integrity']}; class {version['manual_class']} of table 2-4",
            "CRC-32Q": version["crc32q"],
            "UUID": version["uuid"],
            "originator": source["originator"],
            "survey": [
                source[key] for key in ("method", "survey_date", "reference") if source[key]
            ],
            "source": f"batch {version['batch']}: {place}",
            "source text": version["source_text"],
            "operation": version["operation"],
            "reason": source["reason"],
        }
    )
    for change in version["changes"]:
        moved = "" if change["distance_m"] is None else f" (moved {change['distance_m']} m)"
        say(f"  changed {change['field']}: {change['first']} → {change['second']}{moved}")
    for finding in version["findings"]:
        say(f"  {finding_line(finding)}", "yellow")
    say(f"  {brief_text(source['recorded_at'])} entered by {', '.join(source['entered_by'])}")
    for decision in version["decisions"]:
        say(f"  {decision_line(decision)}")
