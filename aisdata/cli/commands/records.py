from pathlib import Path
from typing import Annotated, Any

import typer

from aisdata.cli.frame import Json, Login, Panel, command
from aisdata.cli.output import note, print_facts, print_json, print_table, say
from aisdata.model.clock import brief_text
from aisdata.model.words import counted
from aisdata.workflow.selection import Selection

Report = Annotated[
    Path | None, typer.Option(metavar="PATH", help="Write it as a page to print, too: .html.")
]
_VERDICTS = ("points", "conforming", "short", "unknown", "survey_failed")
_VERDICT_HEADINGS = [name.replace("_", " ").capitalize() for name in _VERDICTS]


def write_page(report: Path | None, name: str, record: dict[str, Any]) -> None:
    from aisdata.workflow.records.printing import write_record

    if report:
        write_record(report, name, record)
        note(f"Wrote {report}.")


@command(Panel.RECORDS, "inventory", "inventory --aerodrome ZZEX --report inventory.html")
def inventory(
    selection: Selection,
    login: Login,
    limit: Annotated[
        int, typer.Option(min=0, max=10**9, help="The most points to resurvey to name; 0 for all.")
    ] = 100,
    report: Report = None,
    as_json: Json = False,
) -> None:
    """What is held, in which datum, how well it is known, and what must be resurveyed."""
    from aisdata.workflow.records.inventory import take_inventory

    with login.actor() as actor:
        taken = take_inventory(actor, selection, limit or None)
    write_page(report, "inventory", taken)
    if as_json:
        print_json(taken)
        return
    held = ("kind", "origination", "datum", "vertical_datum")
    print_table(
        ["Kind", "Origination", "Received in", "Heights", "Accuracy (m)", *_VERDICT_HEADINGS],
        ([*(row[key] for key in held), _span(row), *_verdicts(row)] for row in taken["held"]),
        "No point is held that matches.",
    )
    if taken["to_resurvey"]:
        say()
        print_table(
            ["To resurvey", "Ident", "Place", "Class", "Why"],
            (
                [p["kind"], p["ident"], p["aerodrome"] or p["region"], p["integrity"], p["reason"]]
                for p in taken["to_resurvey"]
            ),
        )
    say(
        f"\n{counted(taken['points'], 'point')}: {taken['approved']:,} approved, "
        f"{taken['conforming']:,} conforming to {taken['catalogue']}, "
        f"{taken['resurvey']:,} to resurvey"
    )
    if taken["resurvey"] > len(taken["to_resurvey"]):
        note(f"The first {limit} to resurvey are named. Narrow the selection, or give --limit 0.")


def _span(row: dict[str, Any]) -> str:
    ends = dict.fromkeys((row["best_accuracy_m"], row["worst_accuracy_m"]))
    return " to ".join(f"{end:g}" for end in ends if end is not None) or "unknown"


def _verdicts(row: dict[str, Any]) -> list[str]:
    return [f"{row[name]:,}" for name in _VERDICTS]


@command(Panel.RECORDS, "quality", "quality --aerodrome ZZEX --report quality.html")
def quality(
    login: Login,
    aerodromes: Annotated[
        list[str] | None,
        typer.Option("--aerodrome", metavar="ID", help="Only this aerodrome. Repeatable."),
    ] = None,
    effective: Annotated[
        str, typer.Option(metavar="WHEN", help="The data in force then: YYNN, YYYY-MM-DD or now.")
    ] = "now",
    report: Report = None,
    as_json: Json = False,
) -> None:
    """Report by aerodrome: conformance, limitations, non-conformances and keying errors."""
    from aisdata.workflow.records.quality_report import quality_report

    with login.actor() as actor:
        made = quality_report(actor, tuple(aerodromes or ()), effective)
    write_page(report, "quality", made)
    if as_json:
        print_json(made)
        return
    say(f"In force at {brief_text(made['effective_at'])}, judged by {made['catalogue']}")
    for section in made["aerodromes"]:
        _show_section(section)
    if not made["aerodromes"]:
        note("No point is in force. `aisdata inventory` counts those not yet approved too.")


def _show_section(section: dict[str, Any]) -> None:
    say(f"\n{section['aerodrome'] or 'At no aerodrome'}", "cyan")
    print_table(
        ["Integrity", "Class", *_VERDICT_HEADINGS],
        ([row["integrity"], row["manual_class"], *_verdicts(row)] for row in section["classes"]),
        "No point is in force.",
    )
    keying = section["keying"]
    print_facts(
        {
            f"limitation {n}": f"{row['limitation']} ({counted(row['points'], 'point')})"
            for n, row in enumerate(section["limitations"], 1)
        }
        | {f"survey {s['survey']}": [s["reference"], s["status"]] for s in section["surveys"]}
        | {f"nc {each['nonconformance']}": each["summary"] for each in section["nonconformances"]}
        | {
            "keying errors": f"{keying['error_rate_pct']} %: {keying['wrong']:,} of "
            f"{keying['entries']:,} entries"
            if keying["entries"]
            else ""
        }
    )
