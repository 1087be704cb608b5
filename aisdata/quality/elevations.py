"""Elevations on an aerodrome against the aerodrome's own."""

import numpy as np
import pandas as pd

from aisdata.model.finding import Finding
from aisdata.model.points import REFERENCE_KINDS
from aisdata.model.vocabulary import Kind, Severity
from aisdata.quality.columns import of_kinds
from aisdata.quality.neighbours import chord_m, places_m
from aisdata.quality.rule import Context, Row, Rule, Threshold
from aisdata.quality.sites import GROUND_KINDS, ON_RUNWAY_KINDS, reference_points
from aisdata.quality.slips import height_slips
from aisdata.quality.wording import Others, length_text

TOLERANCE = Threshold(
    "elevation-against-aerodrome.tolerance_m", 6, "m", "allowed above the aerodrome's elevation"
)
FALL = Threshold(
    "elevation-against-aerodrome.gradient_pct",
    4,
    "%",
    "further allowed below it, of the distance from the reference point",
)
ELEVATION_AGAINST_AERODROME = Rule(
    "elevation-against-aerodrome",
    Severity.WARNING,
    "An elevation on the aerodrome is far from the aerodrome's, which is that of the highest point "
    "of its runways. If the runways are all above it or all below, it is reported too.",
    (TOLERANCE, FALL),
    "it is over 30 m out, and a wrong unit or sign explains it",
)
RULES = (ELEVATION_AGAINST_AERODROME,)

_SURFACE_KINDS = [k for k in GROUND_KINDS if k not in (*REFERENCE_KINDS, Kind.TLOF)]
_GROSS_M = 30
_FIT_SHARE = 0.15  # of the difference: a slip must account for nearly all of it


def check_elevations(points: pd.DataFrame, context: Context) -> list[Finding]:
    """`points` is from `aerodrome_points`."""
    points = points[points["elevation_m"].notna() & (points["site"] != "")]
    references = reference_points(points)
    surface = points[of_kinds(points, _SURFACE_KINDS)]
    found = pd.Index(references["site"]).get_indexer(surface["site"])
    surface, theirs = surface[found >= 0], references.iloc[found[found >= 0]]
    if surface.empty:
        return []
    own_m, aerodrome_m = surface["elevation_m"].to_numpy(), theirs["elevation_m"].to_numpy()
    on_runway = of_kinds(surface, ON_RUNWAY_KINDS)
    rise_m, tolerance_m = own_m - aerodrome_m, context.value(TOLERANCE)
    slope_m = chord_m(places_m(surface), places_m(theirs)) * context.value(FALL) / 100
    # Only a runway is sure to be no higher than the aerodrome.
    beyond = (rise_m > tolerance_m + np.where(on_runway, 0, slope_m)) | (
        -rise_m > tolerance_m + 2 * slope_m
    )
    slips = height_slips(own_m, aerodrome_m, np.abs(rise_m) * _FIT_SHARE)
    surface = surface.assign(
        other=theirs.index,
        other_m=aerodrome_m,
        slip=slips,
        wrong=beyond | ((slips != "") & (np.abs(rise_m) > tolerance_m / 2)),
    )
    if not surface["wrong"].any():
        return []
    outvoted = _outvoted(surface[on_runway], references)
    surface["blunder"] = (surface["slip"] != "") & (np.abs(rise_m) > _GROSS_M)
    surface["blunder"] &= ~surface["other"].isin(outvoted.index)
    other = Others(points)

    def message(point: Row) -> str:
        return (
            f"the elevation is {length_text(point['elevation_m'])}, but that of "
            f"{other(point['other'])} is {length_text(point['other_m'])}; "
            + (point["slip"] or "check both against the source")
        )

    return ELEVATION_AGAINST_AERODROME.each(
        pd.concat([outvoted, surface[surface["wrong"] & ~surface["held"]]]),
        message,
        "elevation_m",
        lambda point: f"{point['elevation_m']:.10g}",
    )


def _outvoted(runways: pd.DataFrame, references: pd.DataFrame) -> pd.DataFrame:
    """The delivered reference points that the runways' top contradicts and no point backs."""
    lowest_m = runways.groupby("other")["elevation_m"].transform("min")
    one_side = (lowest_m > runways["other_m"]) | (runways["elevation_m"] < runways["other_m"])
    tops = runways.assign(one_side=one_side).sort_values("elevation_m")
    tops = tops.drop_duplicates("other", keep="last")
    tops = tops[tops["wrong"] & tops["one_side"] & (tops["other"] >= 0)]
    outvoted = references.loc[tops["other"]].assign(
        other=tops.index, other_m=tops["elevation_m"].to_numpy()
    )
    own_m, top_m = outvoted["elevation_m"].to_numpy(), outvoted["other_m"].to_numpy()
    apart_m = np.abs(own_m - top_m)
    slips = height_slips(own_m, top_m, apart_m * _FIT_SHARE)
    return outvoted.assign(slip=slips, blunder=(slips != "") & (apart_m > _GROSS_M))
