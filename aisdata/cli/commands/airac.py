from datetime import timedelta
from typing import Annotated

import typer

from aisdata.cli.frame import Json, Panel, command
from aisdata.cli.output import print_json, print_table
from aisdata.model.airac import Cycle, parse_when
from aisdata.model.clock import system_clock
from aisdata.model.errors import InputError

_YEARS = range(1990, 2090)  # Those that a cycle's two digits can name.


@command(Panel.PUBLISH, "airac", "airac", "airac --year 2027 --lead-days 56", "airac 2027-03-01")
def airac(
    when: Annotated[
        str | None,
        typer.Argument(metavar="[WHEN]", help="Only this cycle: YYNN, or a date that is in it."),
    ] = None,
    year: Annotated[
        int | None,
        typer.Option(min=_YEARS[0], max=_YEARS[-1], metavar="YYYY", help="This year's cycles."),
    ] = None,
    lead_days: Annotated[
        int, typer.Option(min=0, max=365, metavar="DAYS", help="Publish this long ahead.")
    ] = 42,
    as_json: Json = False,
) -> None:
    """Print the AIRAC calendar, from the cycle in force. Needs no database."""
    now = system_clock()
    current = Cycle.on(now)
    if when and year:
        raise InputError("give a cycle or date, or --year, but not both")
    if when:
        try:
            cycles = [Cycle.on(parse_when(when, now))]
        except InputError:
            if not (when.isascii() and when.isdigit() and int(when[:5]) in _YEARS):
                raise
            cycles = Cycle.of_year(int(when))  # 2027 is no cycle, so it can only mean the year.
    else:
        cycles = Cycle.of_year(year) if year else [current + n for n in range(14)]
    rows = [
        {
            "cycle": cycle.ident,
            "effective_date": cycle.effective_date,
            "last_date": (cycle + 1).effective_date - timedelta(1),
            "due_date": cycle.effective_date - timedelta(lead_days),
            "in_force": cycle == current,
        }
        for cycle in cycles
    ]
    if as_json:
        print_json(rows)
        return
    print_table(
        ["Cycle", "Effective", "Last day", f"Publish by ({lead_days} days)", ""],
        ([*list(row.values())[:-1], "in force" if row["in_force"] else ""] for row in rows),
    )
