from pathlib import Path
from typing import Annotated, Any

import typer

from aisdata.cli.frame import Json, Panel, command
from aisdata.cli.output import print_json, print_table


@command(Panel.GEODESY, "operations", "operations EPSG:31467 --at '50N 8.5E'")
def operations(
    crs: Annotated[
        str | None, typer.Argument(metavar="[CRS]", help="Without one, list the named operations.")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="POSITION", help="A latitude and longitude in the area.")
    ] = None,
    operations_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The office's operations and grid files.")
    ] = None,
    epoch: Annotated[
        float | None, typer.Option(metavar="YEAR", help="Also list those that change with time.")
    ] = None,
    target_frame: Annotated[
        str | None, typer.Option(metavar="FRAME", help="The realisation to reach.")
    ] = None,
    as_json: Json = False,
) -> None:
    """List the ways from a CRS to WGS 84, with accuracy, area and missing grids."""
    from aisdata.geodesy.options import ConversionOptions
    from aisdata.workflow.measuring import operations_at

    options = ConversionOptions(
        crs, operations_dir=operations_dir, epoch=epoch, target_frame=target_frame
    )
    listed = operations_at(options, at)
    if as_json:
        print_json(listed)
        return
    print_table(
        ["operation", "accuracy", "description", "area", "note"],
        map(_row, listed["operations"]),
        "None. WGS 84 needs none; for any other CRS, `aisdata fit` derives one.",
    )


def _row(operation: dict[str, Any]) -> list[Any]:
    from aisdata.geodesy.area import Area

    notes = ["taken if none is named"] * operation["default"]
    notes += ["needs --epoch"] * operation["needs_epoch"]
    notes += [f"needs {grid}" for grid in operation["missing_grids"]]
    accuracy_m = operation["accuracy_m"]
    west, south, east, north = operation["area"]
    return [
        operation["name"],
        "unknown" if accuracy_m is None else f"{accuracy_m:g} m",
        operation["description"],
        Area(west, south, east, north, operation["area_name"]),
        notes,
    ]
