import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from aisdata.cli.frame import Json, Panel, command
from aisdata.cli.output import note, print_facts, print_json
from aisdata.model.errors import InputError

if TYPE_CHECKING:
    from aisdata.geodesy.system import System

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
    from aisdata.geodesy.reductions import line_between
    from aisdata.geodesy.system import read_system

    system = read_system(crs)
    heights_m = _pair(heights, "two heights, such as 990,1010") if heights else (math.nan,) * 2
    ends = _place_deg(system, start), _place_deg(system, end)
    line = line_between(system, *ends, heights_m, year or math.nan)
    values = {name: None if math.isnan(value) else value for name, value in asdict(line).items()}
    if year and values["magnetic_bearing_deg"] is None:
        note("The magnetic model holds from 2010 to 2030, and not near the magnetic poles.")
    if as_json:
        print_json(values)
    else:
        print_facts(
            dict(_fact(*item) for item in asdict(line).items() if math.isfinite(item[1])), ""
        )


def _fact(name: str, value: float) -> tuple[str, str]:
    words, _, unit = name.replace("_", " ").rpartition(" ")
    if unit == "deg":
        return words, f"{round(value, 5) % 360 if 'bearing' in words else value:.5f}°"
    return (words, f"{value:.3f} m") if unit == "m" else (f"{words} {unit}", f"{value:.8f}")


def _pair(text: str, wanted: str) -> tuple[float, float]:
    try:
        first, second = map(float, text.replace(",", " ").split())
    except ValueError:
        first = second = math.nan
    if not math.isfinite(first + second):
        raise InputError(f"cannot read {text!r}; give {wanted}")
    return first, second


def _place_deg(system: "System", text: str) -> tuple[float, float]:
    from aisdata.model.coordinates import parse_position
    from aisdata.model.units import UAS_PER_DEGREE

    if system.is_grid:
        place = system.from_grid(*_pair(text, "easting and northing, such as 652000,5207000"))
    else:
        place = system.from_angles(*(a.value_uas / UAS_PER_DEGREE for a in parse_position(text)))
    if not system.serves(*place):
        raise InputError(
            f"{text} is outside the area of {system.label} ({system.area}); "
            "check its order and --crs"
        )
    return float(place[0]), float(place[1])
