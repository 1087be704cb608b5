from aisdata.cli.commands.calc import stale_text
from aisdata.cli.commands.point import PointName, points
from aisdata.cli.frame import Json, Login, command
from aisdata.cli.output import note, print_facts, print_json, print_table, say


@command(points, "impact", "point impact vor:EXA")
def impact(name: PointName, login: Login, as_json: Json = False) -> None:
    """Show what a point was calculated from, and all that is calculated from it."""
    from aisdata.model.points import point_label
    from aisdata.workflow.calculation.views import point_impact

    with login.actor() as actor:
        found = point_impact(actor, name)
    if as_json:
        print_json(found)
        return
    say(point_label(found), "cyan")
    if recipe := found["recipe"]:
        parents = {
            each["role"]: f"{point_label(each)}, version {each['version']} of batch {each['batch']}"
            for each in recipe["parents"]
        }
        print_facts({"construction": recipe["construction"]} | parents | recipe["inputs"])
    if stale := found["stale"]:
        say(f"  Stale {stale_text(stale)}: {stale['reason']}; {stale['remedy']}", "yellow")
    print_table(
        ["Dependant", "Construction", "From", "Status", "Stale"],
        (
            [
                point_label(each),
                *(each[key] for key in ("construction", "parent", "status")),
                stale_text(each["stale"]) if each["stale"] else "no",
            ]
            for each in found["dependants"]
        ),
        "No point is calculated from it.",
    )
    if any(each["stale"] for each in found["dependants"]):
        note("Next: aisdata calc stale says why, and aisdata calc recompute makes a new batch")
