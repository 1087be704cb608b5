"""Common points: those of two lists that share an identifier."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aisdata.geodesy import budget, planning
from aisdata.geodesy.accuracy import CONFIDENCE_PCT, combined, coverage_factor
from aisdata.geodesy.arrays import Floats
from aisdata.geodesy.coordinates import Coordinates
from aisdata.geodesy.fitting.options import FitOptions
from aisdata.geodesy.methods import Position
from aisdata.geodesy.options import ConversionOptions
from aisdata.geodesy.route import Route
from aisdata.geodesy.system import System, read_system
from aisdata.model.errors import InputError
from aisdata.model.points import WGS84_CRS
from aisdata.model.vocabulary import Severity
from aisdata.model.words import first_few


@dataclass(frozen=True)
class CommonPoints:
    idents: list[str]
    old_system: System | None
    """None for a local grid."""
    old: Coordinates
    new_system: System
    new: Coordinates
    wgs84: Position
    sigma_m: Floats | None
    """The expected deviation of each difference, north, east and up; None if not all stated."""
    tie_m: float
    """How well the new coordinates themselves are on WGS 84, at 95 %. No fit can show it."""
    assumptions: list[str]


def common_points(old: pd.DataFrame, new: pd.DataFrame, options: FitOptions) -> CommonPoints:
    old, new, notes = _paired(old, new, options.exclude)
    idents = old["ident"].tolist()
    old_crs, new_crs = _crs(old, options.crs), _crs(new, options.target_crs)
    if not new_crs:
        notes.append("No CRS was stated for the new coordinates, so they were taken as WGS 84.")
    new_system, given = read_system(new_crs or WGS84_CRS), Coordinates.of(new)
    conversion = ConversionOptions(epoch=options.epoch)
    conversion.check()
    route = Route(new_system, conversion)
    outcome = route.convert(given)
    for rows, _, severity, message in outcome.problems:
        if severity is Severity.ERROR and rows.any():
            problem = message.replace("--crs", "--target-crs")
            raise InputError(f"the new position of {idents[rows.argmax()]} {problem}")
    stated_m = budget.at_95_m(new, budget.HORIZONTAL)
    own_m = 0.0 if np.isnan(stated_m).all() else np.nanmedian(stated_m)
    return CommonPoints(
        idents,
        read_system(old_crs) if old_crs else None,
        Coordinates.of(old),
        new_system,
        given,
        (outcome.latitude_deg, outcome.longitude_deg, outcome.height_m),
        _sigma_m(old, new, options.sigma),
        float(combined(own_m, outcome.accuracy_m.max())),
        notes + route.assumptions,
    )


def _paired(
    old: pd.DataFrame, new: pd.DataFrame, excluded: tuple[str, ...]
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    shared = set(old["ident"]) & set(new["ident"])
    if unknown := sorted(set(excluded) - shared):
        raise InputError(f"--exclude names {unknown[0]}, which is not in both lists")
    if not (used := shared - set(excluded)):
        raise InputError("the two lists share no identifier; give each point the same in both")
    notes = [f"Left out as asked: {', '.join(excluded)}."] if excluded else []
    for which, points in (("old", old), ("new", new)):
        common = points["ident"][points["ident"].isin(used)]
        if common.duplicated().any():
            twice = common[common.duplicated()].iloc[0]
            raise InputError(f"{twice} is twice in the {which} list; keep one, or rename one")
        if alone := sorted(set(points["ident"]) - shared):
            notes.append(f"Only in the {which} list, and not used: {first_few(alone)}.")
    old = old[old["ident"].isin(used)]
    new = new[new["ident"].isin(used)].set_index("ident", drop=False).loc[old["ident"]]
    return old, new, notes


def _crs(points: pd.DataFrame, option: str | None) -> str:
    stated = [text for text in dict.fromkeys(points.get("crs", ())) if text]
    texts = [option, *stated] if option else stated
    for text in texts[1:]:
        planning.refuse_contradiction(text, ConversionOptions(crs=texts[0]))
    return texts[0] if texts else ""


def _sigma_m(old: pd.DataFrame, new: pd.DataFrame, given_m: float | None) -> Floats | None:
    if given_m is not None:
        if not 0 < given_m < 1e4:
            raise InputError(f"--sigma is {given_m}; give a deviation in metres, such as 0.02")
        return np.full((len(old), 3), given_m)
    flat_m, up_m = (
        combined(budget.at_95_m(old, columns), budget.at_95_m(new, columns))
        / coverage_factor(CONFIDENCE_PCT, columns.dimensions)
        for columns in (budget.HORIZONTAL, budget.VERTICAL)
    )
    if np.isnan(flat_m).any():
        return None
    return np.stack([flat_m, flat_m, np.where(np.isnan(up_m), flat_m, up_m)], axis=-1)
