"""The validation rules, and the three moments at which they run."""

import math
from difflib import get_close_matches
from functools import partial

import numpy as np
import pandas as pd

from aisdata.geodesy.arrays import Mask
from aisdata.model.errors import InputError
from aisdata.model.finding import Finding
from aisdata.model.overlap import begun
from aisdata.model.pointset import PointSet, release_memory
from aisdata.model.vocabulary import Kind, Severity
from aisdata.quality import (
    alignment,
    boundary,
    changes,
    classes,
    coincidence,
    duplicates,
    elevations,
    fields,
    heights,
    magnetic,
    method,
    outliers,
    runways,
    sites,
    vicinity,
)
from aisdata.quality.classes import classify
from aisdata.quality.columns import Attributes, identity_keys, of_kinds
from aisdata.quality.comparison import compare_surveys
from aisdata.quality.neighbours import places_m
from aisdata.quality.rule import Context, Held, Rule

__all__ = [
    "RULES",
    "THRESHOLDS",
    "Context",
    "Held",
    "check_changes",
    "check_delivery",
    "check_records",
    "classify",
    "compare_surveys",
    "threshold_value",
]

RULES: tuple[Rule, ...] = (
    *fields.RULES,
    *duplicates.RULES,
    *classes.RULES,
    *method.RULES,
    *boundary.RULES,
    *vicinity.RULES,
    *outliers.RULES,
    *coincidence.RULES,
    *changes.RULES,
    *runways.RULES,
    *alignment.RULES,
    *elevations.RULES,
    *heights.RULES,
    *magnetic.RULES,
)
THRESHOLDS = {threshold.name: threshold for rule in RULES for threshold in rule.thresholds}


def threshold_value(name: str, value: str | float) -> float:
    """An office's value for a threshold, once the name and the value are known to be good."""
    if name not in THRESHOLDS:
        close = get_close_matches(name, THRESHOLDS, n=3)
        hint = f"did you mean {' or '.join(close)}?" if close else "`aisdata rules` lists them"
        raise InputError(f"{name!r} is not a threshold of any rule; {hint}")
    try:
        number = float(value)
    except ValueError:
        number = math.nan
    threshold = THRESHOLDS[name]
    if not (0 < number < 1e9 or number == 0 == threshold.default):
        raise InputError(
            f"{name} cannot be {value!r}; give a number above zero, with no unit, "
            f"such as the default {threshold.default:g}"
        )
    return number


def check_records(points: pd.DataFrame, context: Context) -> list[Finding]:
    """The rules that need one record only. The points are on WGS 84."""
    if points.empty:
        return []
    findings = fields.check_identity_and_position(points)
    if not (standing := _sound(points, findings) & ~points["withdrawn"].to_numpy()).all():
        points = points[standing]
    # Boundary points are many, and have long attributes that no rule reads.
    stated = points["attributes"].mask(points["kind"] == Kind.BOUNDARY_POINT.value, "")
    attributes = Attributes(stated, fields.ATTRIBUTES)
    return [
        *findings,
        *fields.check_fields(points, attributes, context),
        *classes.check_classes(points, context),
        *method.check_method(points, context),
        *heights.check_heights(points, attributes, context),
        *magnetic.check_magnetic(points, attributes, context),
        *boundary.check_boundary(points, context),
    ]


def check_delivery(points: PointSet, context: Context) -> list[Finding]:
    """The rules that look across the whole file, and at what the database holds.

    A point with an error from one family of rules is no evidence for the next.
    """
    if not len(points):
        return []
    placed = points.select([*sites.PLACED, "withdrawn"])
    detailed = of_kinds(placed, sites.DETAILED_KINDS).any()
    details = begun(partial(sites.aerodrome_points, points)) if detailed else None
    identities, delivered = pd.factorize(identity_keys(placed))
    findings = duplicates.check_duplicates(points, placed, identities)
    first = ~pd.Series(identities).duplicated().to_numpy() if findings else True
    placed = placed.loc[first & _sound(placed, findings) & ~placed["withdrawn"], sites.PLACED]
    held = sites.held_at_sites(placed, delivered, context.held)
    findings += vicinity.check_vicinity(placed, held, context)
    placed = _without_errors(placed, findings)
    if details and of_kinds(placed, sites.DETAILED_KINDS).any():
        on_sites = sites.with_held(details.result(), placed.index, held)
        findings += _check_aerodromes(on_sites, context)
        placed = _without_errors(placed, findings)
    del identities
    release_memory()
    places = places_m(placed)
    findings += outliers.check_outliers(placed, places, context)
    return findings + coincidence.check_coincidence(points, placed, places, delivered, context)


def _check_aerodromes(points: pd.DataFrame, context: Context) -> list[Finding]:
    pairs = runways.runway_pairs(points)
    findings = runways.check_runways(pairs, points, context)
    if len(wrong := points.index[~_sound(points, findings)]):
        pairs = pairs[~pairs.index.isin(wrong) & ~pairs["other"].isin(wrong)]
    findings += alignment.check_alignment(pairs, points, wrong, context)
    return findings + elevations.check_elevations(_without_errors(points, findings), context)


def _without_errors(points: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    return points if (sound := _sound(points, findings)).all() else points[sound]


def _sound(points: pd.DataFrame, findings: list[Finding]) -> Mask:
    """Which points have no error."""
    rows = [finding.rows for finding in findings if finding.severity is Severity.ERROR]
    return ~points.index.isin(np.concatenate(rows)) if rows else np.ones(len(points), bool)


def check_changes(new: pd.DataFrame, current: pd.DataFrame, context: Context) -> list[Finding]:
    """The rules on points that have a version already. The two tables have the same index."""
    standing = ~new["withdrawn"] & ~current["withdrawn"]
    if not standing.any():
        return []
    return changes.check_changes(new[standing], current[standing], context)
