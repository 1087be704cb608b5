"""Points that stand apart from their batch, whatever aerodrome they name."""

import numpy as np
import pandas as pd

from aisdata.geodesy.arrays import Floats, Mask
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Kind, Severity
from aisdata.quality.columns import of_kinds
from aisdata.quality.neighbours import chord_m, close_pairs, trial_chords_m
from aisdata.quality.rule import Context, Row, Rule, Threshold
from aisdata.quality.sites import ON_RUNWAY_KINDS
from aisdata.quality.slips import degree_digits, minute_digits, remedy, signs_and_swaps, with_slips
from aisdata.quality.wording import length_text, position_of

RADII = Threshold(
    "outlier.factor", 6, "times", "the distance allowed, in radii that hold 3 in 4 of the points"
)
LEAST = Threshold("outlier.distance_m", 50_000, "m", "the least distance that is reported")
STRAY = Threshold(
    "stray-in-sequence.factor", 20, "times", "the distance allowed, in spreads of the neighbours"
)
SPREAD = Threshold(
    "stray-in-sequence.spread_m", 2000, "m", "how close together the neighbours must be"
)
OUTLIER = Rule(
    "outlier",
    Severity.WARNING,
    "The point is far from the middle of the file's points in its region, and either alone or "
    "explained by a slip.",
    (RADII, LEAST),
    "it is alone, over 1000 km out, and a wrong sign or a swap of the axes puts it with the rest; "
    "and it is a runway or reference point, or the rest lie within 100 km",
)
STRAY_IN_SEQUENCE = Rule(
    "stray-in-sequence",
    Severity.WARNING,
    "The two records before and the two after lie close together, as in a wind farm; this one "
    "is far away, and one slip would put it among them.",
    (STRAY, SPREAD),
)
RULES = (OUTLIER, STRAY_IN_SEQUENCE)

_FEWEST = 3
_FEWEST_UNEXPLAINED = 10
_COMPACT_M = 100_000
_SAMPLE = 20_000
_GROSS_M = 1_000_000
_COMPANY_M = 25_000
_FIT_RADII = 2.5
_STRAY_M = 10_000
_STRAY_FIT_M = 200
_AROUND = np.array([-2, -1, 1, 2])


def check_outliers(placed: pd.DataFrame, places: Floats, context: Context) -> list[Finding]:
    if len(placed) < _FEWEST:
        return []
    findings = _outliers(placed, places, context)
    reported = {row for finding in findings for row in finding.rows}
    return findings + _strays(placed, places, placed.index.isin(reported), context)


def _outliers(placed: pd.DataFrame, places: Floats, context: Context) -> list[Finding]:
    regions, names = pd.factorize(placed["region"])
    centres, radii_m = np.zeros((len(names), 3)), np.full(len(names), np.inf)
    for region, rows in pd.Series(regions).groupby(regions).indices.items():
        if len(rows) >= _FEWEST:
            sample = places[rows[:: len(rows) // _SAMPLE + 1]]
            # The member nearest the median, so that the centre is on the ground.
            centres[region] = sample[chord_m(sample, np.median(sample, axis=0)).argmin()]
            radii_m[region] = np.quantile(chord_m(sample, centres[region]), 0.75, method="lower")
    distance_m = chord_m(places, centres[regions] if len(names) > 1 else centres)
    allowed_m = np.maximum(context.value(RADII) * radii_m, context.value(LEAST))
    out = np.flatnonzero(distance_m > allowed_m[regions])
    if not len(out):
        return []
    targets_m, radius_m = centres[regions[out]], radii_m[regions[out]]
    fit_m = np.maximum(_FIT_RADII * radius_m, _COMPANY_M)

    def misfit(rows: slice, north: Floats, east: Floats) -> Floats:
        return np.asarray(trial_chords_m(north, east, targets_m[rows]) / fit_m[rows, None])

    alone = np.ones(len(out), bool)
    alone[np.concatenate(close_pairs(places[out], _COMPANY_M, crowd=16))] = False
    points = with_slips(placed.iloc[out], misfit, signs_and_swaps)
    explained = (points["slip"] != "").to_numpy()
    # A national list may well have a far-off heliport or waypoint that mirrors into it.
    sure = (radius_m < _COMPACT_M) | of_kinds(points, (Kind.ARP, *ON_RUNWAY_KINDS))
    many = np.bincount(regions)[regions[out]] >= _FEWEST_UNEXPLAINED
    # Boundaries and procedures reach far out by their nature.
    many &= ~of_kinds(points, [Kind.BOUNDARY_POINT])
    many &= ~(of_kinds(points, [Kind.WAYPOINT]) & (points["aerodrome"] != "").to_numpy())
    points = points.assign(
        distance_m=_arc_m(distance_m[out]),
        radius_m=radius_m,
        blunder=explained & alone & sure & (distance_m[out] > _GROSS_M),
    )
    return OUTLIER.each(
        points[(alone & many) | explained], _outlier_message, "position", position_of
    )


def _arc_m(distance_m: Floats) -> Floats:
    diameter_m = 12_742_000
    return np.asarray(diameter_m * np.arcsin(np.minimum(distance_m / diameter_m, 1)))


def _outlier_message(point: Row) -> str:
    which = f"points in {point['region']}" if point["region"] else "points"
    return (
        f"the point is about {length_text(point['distance_m'])} from the middle of the file's "
        f"{which}, most of which are within {length_text(point['radius_m'])}; {remedy(point)}"
    )


def _strays(
    placed: pd.DataFrame, places: Floats, reported: Mask, context: Context
) -> list[Finding]:
    leap = chord_m(places[1:], places[:-1]) > _STRAY_M
    rows = np.flatnonzero(leap[1:-2] & leap[2:-1]) + 2
    bridged = chord_m(places[rows - 1], places[rows + 1]) <= 2 * context.value(SPREAD)
    rows = rows[bridged & ~reported[rows]]
    around = places[rows[:, None] + _AROUND]
    middle = around.mean(axis=1)
    spread_m = chord_m(around, middle[:, None]).max(axis=1)
    distance_m = chord_m(places[rows], middle)
    stray = (spread_m <= context.value(SPREAD)) & (distance_m > context.value(STRAY) * spread_m)
    if not stray.any():
        return []
    middle, fit_m = middle[stray], spread_m[stray] + _STRAY_FIT_M

    def misfit(rows: slice, north: Floats, east: Floats) -> Floats:
        return np.asarray(trial_chords_m(north, east, middle[rows]) / fit_m[rows, None])

    points = placed.iloc[rows[stray]].assign(
        distance_m=_arc_m(distance_m[stray]), spread_m=spread_m[stray]
    )
    points = with_slips(points, misfit, signs_and_swaps, degree_digits, minute_digits)
    return STRAY_IN_SEQUENCE.each(
        points[points["slip"] != ""],
        lambda point: (
            f"the point is {length_text(point['distance_m'])} from the records before and after "
            f"it, which are within {length_text(point['spread_m'])} of one spot; {remedy(point)}"
        ),
        "position",
        position_of,
    )
