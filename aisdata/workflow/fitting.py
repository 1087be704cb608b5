"""Fitting an operation to the common points of two files."""

from pathlib import Path

import pandas as pd

from aisdata.exchange.options import ReadOptions
from aisdata.exchange.readers import read_delivery
from aisdata.geodesy.fitting.fit import Fit
from aisdata.geodesy.fitting.options import FitOptions
from aisdata.geodesy.library import operation_toml, read_operation
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.finding import errors_among
from aisdata.model.points import point_table
from aisdata.workflow.staging import whole_file


def fit_files(
    old: Path, new: Path, options: FitOptions | None = None, reading: ReadOptions | None = None
) -> Fit:
    """`old` has the points in the old system, and `new` the same points surveyed in WGS 84."""
    notes: list[str] = []
    tables = [_whole_table(path, reading or ReadOptions(), notes) for path in (old, new)]
    fit = Fit(tables[0], tables[1], options or FitOptions())
    fit.assumptions[:0] = notes
    return fit


def require_operation_path(path: Path) -> None:
    if path.suffix != ".toml":
        raise InputError(f"{path} cannot hold an operation; give a name that ends in .toml")
    if path.exists():
        raise InputError(f"{path} exists, and batches may cite that name; choose another")


def save_operation(fit: Fit, path: Path) -> None:
    """The operation takes its name from the file. It is read back before the file appears."""
    require_operation_path(path)
    fit.operation(path.stem)
    with whole_file(path) as staged:
        staged.write_text(operation_toml(fit.definition(path.stem)), encoding="utf-8")
        read_operation(staged)


def _whole_table(path: Path, reading: ReadOptions, notes: list[str]) -> pd.DataFrame:
    account, reader = read_delivery(path, reading)
    chunks = list(reader)
    findings = [*account.findings, *(each for chunk in chunks for each in chunk.findings)]
    for error in errors_among(findings):
        place = f"{path.name}, line {error.line}" if error.line else path.name
        raise RefusedError(f"{place}: {error.message}")
    notes += [f"{path.name}: {assumption}" for assumption in account.assumptions]
    return point_table(pd.concat([chunk.points for chunk in chunks]) if chunks else {})
