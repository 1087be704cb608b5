from typing import Annotated

import typer

from aisdata.cli.frame import Json, Panel, command
from aisdata.cli.output import note, print_facts, print_json

_POSITION = "A latitude and longitude; in a map grid, EASTING,NORTHING."


@command(
    Panel.GEODESY,
    "measure",
    "measure '601846.61N 0245413.93E' '601950.49N 0245844.73E' --year 2026.5",
    "measure 652000,5207000 652000,5211000 --crs EPSG:32632 --heights 990,1010",
)
def measure(
    start: Annotated[str, typer.Argument(metavar="FROM", help=_POSITION)],
    end: Annotated[str, typer.Argument(metavar="TO", help=_POSITION)],
    crs: Annotated[
        str, typer.Option("--crs", metavar="CRS", help="The system of both positions.")
    ] = "EPSG:4326",
    heights: Annotated[
        str | None,
        typer.Option(metavar="FROM,TO", help="Ellipsoidal, in metres: for ground and slope."),
    ] = None,
    year: Annotated[
        float | None, typer.Option("--year", metavar="YEAR", help="Decimal: for magnetic values.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Give the bearings and distances between two positions, and the grid's convergence."""
    from aisdata.workflow.measuring import measure_line

    values = measure_line(start, end, crs, heights, year)
    if year and values["magnetic_bearing_deg"] is None:
        note("The magnetic model holds from 2010 to 2030, and not near the magnetic poles.")
    if as_json:
        print_json(values)
    else:
        print_facts(
            dict(_fact(name, value) for name, value in values.items() if value is not None), ""
        )


def _fact(name: str, value: float) -> tuple[str, str]:
    words, _, unit = name.replace("_", " ").rpartition(" ")
    if unit == "deg":
        return words, f"{round(value, 5) % 360 if 'bearing' in words else value:.5f}°"
    return (words, f"{value:.3f} m") if unit == "m" else (f"{words} {unit}", f"{value:.8f}")
