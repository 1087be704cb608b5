"""What needs no database. Keyword options are the command's flags, with `_` for `-`."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from aisdata.exchange.delivery import Account
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.table.conventions import stated_mark
from aisdata.exchange.table.reader import read_cells
from aisdata.geodesy.fitting.options import FitOptions
from aisdata.geodesy.options import ConversionOptions
from aisdata.model.crc import crc_algorithm
from aisdata.model.length import DecimalMark, number_cell
from aisdata.python.values import Json, only, plain, take
from aisdata.workflow import checking
from aisdata.workflow.rule_options import RuleOptions
from aisdata.workflow.screening import Intake
from aisdata.workflow.source_options import SourceOptions


def check(path: str | Path, *, catalogue: str = "icao", **options: Any) -> Json:
    """Verify a received file. Errors in its data are findings, and make `ok` false."""
    rules = take(RuleOptions, options)
    report = checking.check_file(Path(path), only(SourceOptions, options), catalogue, rules)
    return plain(report.as_json())


def convert(source: str | Path | Iterable[Mapping[str, Any]], **options: Any) -> Json:
    """Take a file, or rows under the native table's headings, to WGS 84: see `converted`."""
    chosen = only(SourceOptions, options)
    if isinstance(source, str | Path):
        points, report = checking.convert_file(Path(source), chosen)
    else:
        mark, account = stated_mark(chosen), Account("rows")
        cells = pd.DataFrame([{name: _cell(row[name], mark) for name in row} for row in source])
        chunk = read_cells(cells, chosen, account)
        points, report = checking.convert(Intake(account, [chunk], chosen), "")
    return plain(checking.converted_json(points, report))


def _cell(value: Any, mark: DecimalMark) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float | np.floating):
        return number_cell(np.format_float_positional(value, trim="-"), mark)
    return number_cell(f"{value:f}", mark) if isinstance(value, Decimal) else str(value)


def seal(path: str | Path, *, output: str | Path | None = None, **options: Any) -> Json:
    """Add record CRCs and a manifest to a table, as its originator."""
    from aisdata.workflow.seal_options import SealOptions
    from aisdata.workflow.sealing import seal_file

    sealed = seal_file(Path(path), only(SealOptions, options), Path(output) if output else None)
    return plain(sealed.as_json())


def crc(data: str | bytes, algorithm: str = "crc-32q") -> str:
    """The CRC of bytes, or of a text as UTF-8, in hexadecimal."""
    return crc_algorithm(algorithm).text([data.encode() if isinstance(data, str) else data])


def operations(crs: str | None = None, *, at: str | None = None, **options: Any) -> Json:
    """The ways from a CRS to WGS 84, best first; with `at`, those that hold that position."""
    from aisdata.workflow.measuring import operations_at

    return plain(operations_at(only(ConversionOptions, options | {"crs": crs}), at))


def fit(
    old: str | Path, new: str | Path, *, output: str | Path | None = None, **options: Any
) -> Json:
    """Estimate an operation from common points. If `ok`, it is saved as the TOML file `output`."""
    from aisdata.workflow.fitting import fit_files, save_operation

    reading = take(ReadOptions, options)
    result = fit_files(Path(old), Path(new), only(FitOptions, options), reading)
    if output and result.ok:
        save_operation(result, Path(output))
    return plain(result.report())


def advise(path: str | Path, *, catalogue: str = "icao", **options: Any) -> Json:
    """Whether to keep, transform, fit or resurvey a file's points, and why."""
    from aisdata.workflow.advice import advise_file

    return plain(advise_file(Path(path), only(SourceOptions, options), catalogue))


def measure(
    start: str,
    end: str,
    *,
    crs: str = "EPSG:4326",
    heights: str | None = None,
    year: float | None = None,
) -> Json:
    """Bearings and distances between two positions, and the grid's convergence and scale."""
    from aisdata.workflow.measuring import measure_line

    return plain(measure_line(start, end, crs, heights, year))
