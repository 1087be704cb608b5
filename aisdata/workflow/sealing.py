"""Sealing a table where it originates: a CRC on each record, and a manifest. No database."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from aisdata.exchange.manifest import file_entry, manifest_bytes, manifest_path
from aisdata.exchange.readers import TABLE_FORMATS, read_delivery
from aisdata.exchange.table.row_crcs import table_crcs
from aisdata.exchange.table.values import crs_named
from aisdata.exchange.table.writer import read_native, write_native_csv
from aisdata.model.angle import Axis, degrees_text, packed_text
from aisdata.model.coordinates import parse_pair
from aisdata.model.errors import DamageError, InputError
from aisdata.model.points import UNCONVERTED
from aisdata.model.pointset import PointSet
from aisdata.model.units import UAS_PER_DEGREE, UAS_PER_SECOND, decimal_text, steps
from aisdata.workflow.checking import FileReport
from aisdata.workflow.defaults import completed, default_values
from aisdata.workflow.seal_options import SealOptions
from aisdata.workflow.staging import whole_file


@dataclass(frozen=True)
class Sealed:
    report: FileReport
    output: Path | None = None
    """None if the table has errors, when nothing is written."""
    sha256: str = ""

    def as_json(self) -> dict[str, Any]:
        return self.report.as_json() | {
            "output": self.output and str(self.output),
            "manifest": self.output and str(manifest_path(self.output)),
            "sha256": self.sha256,
        }


def seal_file(path: Path, options: SealOptions, output: Path | None = None) -> Sealed:
    """Write a table's points as a native table with CRCs, in their own CRS and resolution."""
    output = output or path.with_name(f"{Path(path.name.removesuffix('.gz')).stem}.sealed.csv")
    account, chunks = read_delivery(path, options)
    if any(each.exists() and each.samefile(path) for each in (output, manifest_path(output))):
        raise InputError(f"{output} is the table being sealed; name another file with --output")
    if account.format not in TABLE_FORMATS:
        raise InputError(f"{path.name} is {account.format}; only CSV and workbooks can be sealed")
    values, crs = default_values(options), _checked_crs(options.crs)
    points, findings, columns = PointSet(), [], set[str]()
    for chunk in chunks:
        findings += chunk.findings
        points.append(table := _sealed(completed(chunk.points, values), crs))
        columns |= set(table.columns)
    report = FileReport(str(path), account, account.findings + findings, {})
    if not report.ok:
        return Sealed(report)
    if not len(points):
        raise InputError(f"{path.name} holds no point, so there is nothing to seal")
    if "crs" not in columns:
        account.assume("The table names no CRS, so no CRC covers it; --crs adds one.")
    extra = [name for name in UNCONVERTED if name in columns]
    if (points.select(["uuid"])["uuid"] != "").any():
        extra.append("uuid")
    return Sealed(report, output, _write(points, extra, account.limitations, path, output))


def _checked_crs(text: str | None) -> str:
    if not text:
        return ""
    from aisdata.geodesy.system import read_system

    read_system(crs := crs_named(text.strip()))
    return crs


def _sealed(points: pd.DataFrame, crs: str) -> pd.DataFrame:
    if crs:
        stated = points.get("crs", pd.Series("", points.index, dtype="str"))
        if others := set(stated) - {"", crs}:
            raise InputError(f"the table names the CRS {min(others)}; leave out --crs {crs}")
        points = points.assign(crs=crs)
    return points.assign(crc32q=table_crcs(points)).join(_as_received(points))


def _as_received(points: pd.DataFrame) -> pd.DataFrame:
    """Ten decimals would claim a resolution that the survey does not have."""
    spellings: dict[int, Callable[[int, Axis], str]] = {}
    for decimals in range(7):
        step_uas = UAS_PER_SECOND // 10**decimals
        spellings[step_uas] = partial(packed_text, decimals=decimals)
    for decimals in range(10):
        step_uas = steps(UAS_PER_DEGREE, 10**decimals)
        spellings[step_uas] = partial(_in_degrees, decimals=decimals)
    placed = points[["latitude_uas", "longitude_uas", "resolution_uas"]].dropna()
    texts = []
    for *position_uas, step_uas in placed.to_numpy().tolist():
        spell = spellings.get(step_uas, spellings[1])
        pair = [spell(angle_uas, axis) for angle_uas, axis in zip(position_uas, Axis, strict=True)]
        if [angle.value_uas for angle in parse_pair(*pair)] != position_uas:
            pair = [degrees_text(angle_uas) for angle_uas in position_uas]
        texts.append(pair)
    table = pd.DataFrame(texts, placed.index, ["latitude", "longitude"], dtype="str")
    return table.reindex(points.index, fill_value="")


def _in_degrees(angle_uas: int, axis: Axis, decimals: int) -> str:
    return decimal_text(angle_uas, UAS_PER_DEGREE, decimals)


def _write(
    points: PointSet, extra: list[str], limitations: list[str], path: Path, output: Path
) -> str:
    """The table appears only once it has been read back with every CRC matching."""
    with whole_file(manifest_path(output)) as manifest, whole_file(output) as staged:
        with staged.open("wb") as out:
            write_native_csv(points, out, extra)
        matched = sum(int((table["origin_crc"] == "*").sum()) for table in read_native(staged))
        if matched != len(points):
            raise DamageError(
                f"only {matched} of {len(points)} records read back; nothing is sealed"
            )
        entry = file_entry(staged, output.name)
        facts = {"format": "csv", "points": len(points), "sealed_from": file_entry(path)}
        if limitations:
            facts["limitations"] = limitations
        manifest.write_bytes(manifest_bytes([entry], facts))
    return str(entry["sha256"])
