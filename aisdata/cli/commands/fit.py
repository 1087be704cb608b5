from pathlib import Path
from typing import Annotated, Any

import typer

from aisdata.cli.frame import Json, Panel, command
from aisdata.cli.output import (
    finish,
    note,
    print_facts,
    print_findings,
    print_json,
    print_table,
    say,
)
from aisdata.exchange.options import ReadOptions
from aisdata.geodesy.fitting.options import FitOptions
from aisdata.model.errors import InputError
from aisdata.model.words import counted

_COLUMNS = {
    "north_m": ("north m", "+.3f"),
    "east_m": ("east m", "+.3f"),
    "up_m": ("up m", "+.3f"),
    "outlier_statistic": ("test", ".1f"),
    "reliability": ("reliability", ".2f"),
    "leave_one_out_m": ("left out m", ".3f"),
}


@command(
    Panel.GEODESY,
    "fit",
    "fit old.csv gnss.csv --crs EPSG:31467 --model similarity --output site.toml --plot site.svg",
)
def fit(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="Points in the old system.")],
    new: Annotated[
        Path, typer.Argument(metavar="NEW", help="The same identifiers, surveyed in WGS 84.")
    ],
    options: FitOptions,
    reading: ReadOptions,
    output: Annotated[
        Path | None, typer.Option(metavar="NAME.toml", help="Save the operation, for --operation.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="NAME.svg", help="Draw the residuals.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Estimate an operation from common points by least squares, and test it."""
    from aisdata.geodesy.fitting.plot import residual_plot
    from aisdata.workflow.fitting import fit_files, require_operation_path, save_operation
    from aisdata.workflow.staging import whole_file

    if output:
        require_operation_path(output)
    if plot and plot.suffix.lower() != ".svg":
        raise InputError(f"the plot is a drawing in SVG; name it {plot.stem}.svg")
    result = fit_files(old, new, options, reading)
    if plot:
        with whole_file(plot) as staged:
            staged.write_text(residual_plot(result), encoding="utf-8")
        note(f"Wrote {plot}.")
    report = result.report()
    if not as_json:
        _show(report)
    if output and result.ok:
        save_operation(result, output)
        note(f"Wrote {output}. Use it with --operation {output}.")
    elif output:
        note(f"{output} was not written.", "red")
    if as_json:
        print_json(report)
    finish(result.ok)


def _show(report: dict[str, Any]) -> None:
    points = report["points"]
    say(f"{report['model']}: {counted(len(points), 'point')}, redundancy {report['redundancy']}\n")
    print_table(
        ["parameter", "value", "deviation", "unit"],
        (_parameter_row(**parameter) for parameter in report["parameters"]),
    )
    say()
    columns = {key: column for key, column in _COLUMNS.items() if key in points[0]}
    print_table(
        ["point", *(heading for heading, _ in columns.values())],
        (
            [point["ident"], *(_number(point[key], form) for key, (_, form) in columns.items())]
            for point in points
        ),
    )
    say()
    print_facts(_verdicts(report), indent="")
    for assumption in report["assumptions"]:
        note(assumption)
    print_findings(report["findings"])


def _parameter_row(name: str, value: float, deviation: float | None, unit: str) -> list[str]:
    form = {"": ".9f", "arcsec": ".5f"}.get(unit, ".4f")
    return [name, _number(value, form), _number(deviation, form), unit]


def _verdicts(report: dict[str, Any]) -> dict[str, str]:
    test, limit = report["global_test"], report["outlier_limit"]
    global_test = "not possible without redundancy, and stated accuracies or --sigma"
    if test:
        verdict = "passed" if test["passed"] else "FAILED"
        global_test = f"{verdict}: χ² {test['statistic']:.1f}, limit {test['limit']:.1f}"
    outlier_test = "not possible with so few points"
    if limit and report["redundancy"]:
        verdict = f"FAILED at {report['outlier']}" if report["outlier"] else "passed"
        outlier_test = f"{verdict}: limit {limit:.1f}"
    vertical_m = report["vertical_accuracy_m"]
    return {
        "sigma0": _number(report["sigma0"], ".3f", "" if report["weighted"] else " m"),
        "global test": global_test,
        "outlier test": outlier_test,
        "reliability": _number(report["reliability"], ".2f", " (0 is best)"),
        "leave one out": _number(report["leave_one_out_rms_m"], ".3f", " m root mean square"),
        "accuracy": _number(report["accuracy_m"], ".3f", " m at 95 %"),
        "vertical accuracy": f"{vertical_m:.3f} m at 95 %" if vertical_m else "",
    }


def _number(value: float | None, form: str, unit: str = "") -> str:
    return "unknown" if value is None else f"{value:{form}}{unit}"
