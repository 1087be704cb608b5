"""A new version against the current one."""

import numpy as np
import pandas as pd

from aisdata.geodesy.arrays import Floats, Mask
from aisdata.geodesy.geodesic import inverse
from aisdata.model.finding import Finding
from aisdata.model.points import metres
from aisdata.model.vocabulary import Severity
from aisdata.quality.classes import expected_accuracy_m
from aisdata.quality.columns import position_deg, rounding_m
from aisdata.quality.rule import DETAILED_FINDINGS, Context, Row, Rule, Threshold
from aisdata.quality.slips import ALL_SLIPS, height_slips, remedy, with_slips
from aisdata.quality.wording import length_text, position_of

MOVE = Threshold("moved.factor", 1, "times", "the move allowed, as a multiple of both accuracies")
RISE = Threshold(
    "elevation-changed.factor", 1, "times", "the change allowed, as a multiple of both accuracies"
)
SHIFT = Threshold("batch-shifted.distance_m", 3, "m", "the least common shift that is reported")
SHIFTED = Threshold("batch-shifted.count", 3, "points", "the fewest points that make a batch")
MOVED = Rule(
    "moved",
    Severity.WARNING,
    "The point is further from its current version than the two accuracies together allow. "
    "The catalogue's figure stands in for an accuracy that is unknown.",
    (MOVE,),
)
ELEVATION_CHANGED = Rule(
    "elevation-changed",
    Severity.WARNING,
    "The elevation differs from the current version's by more than the two accuracies allow.",
    (RISE,),
)
BATCH_SHIFTED = Rule(
    "batch-shifted",
    Severity.WARNING,
    "Most of the points that moved went the same way by the same distance.",
    (SHIFT, SHIFTED),
    "the shift is that of a legacy datum of the area, left unconverted",
)
RULES = (MOVED, ELEVATION_CHANGED, BATCH_SHIFTED)

LEGACY_DATUMS = (
    ("ED50", 4230, 1133),
    ("OSGB36", 4277, 1314),
    ("DHDN (Potsdam)", 4314, 1777),
    ("NTF", 4275, 1193),
    ("MGI", 4312, 1618),
    ("CH1903", 4149, 1766),
    ("Amersfoort", 4289, 1672),
    ("Belge 1972", 4313, 1609),
    ("Monte Mario", 4265, 1660),
    ("GGRS87", 4121, 1272),
    ("Pulkovo 1942", 4284, 1267),
    ("NAD27", 4267, 1173),
    ("NAD27", 4267, 1172),
    ("SAD69", 4618, 1864),
    ("Tokyo", 4301, 1230),
    ("AGD66", 4202, 1108),
    ("NZGD49", 4272, 1151),
    ("Cape", 4222, 1128),
    ("Arc 1960", 4210, 1122),
)
"""Each with its EPSG code, and that of an operation to WGS 84 which needs no grid."""

_SAMPLE = 500
_AGREEING_SHARE = 0.7
_SPREAD_SHARE = 0.2
_DATUM_FIT_M = 10
_DATUM_SHIFT_M = 25  # a smaller shift fits a datum by chance
_ELEVATION_ACCURACY_M = 1.0  # where neither the record nor the catalogue has one


def check_changes(new: pd.DataFrame, current: pd.DataFrame, context: Context) -> list[Finding]:
    allowed_m = context.value(MOVE) * sum(
        np.nan_to_num(expected_accuracy_m(points, context.catalogue, "position"))
        + rounding_m(points)
        for points in (new, current)
    )
    latitude, longitude = position_deg(current)
    azimuth_deg, _, distance_m = inverse(latitude, longitude, *position_deg(new))
    moves = new.assign(
        from_latitude=latitude,
        from_longitude=longitude,
        azimuth_deg=azimuth_deg,
        distance_m=distance_m,
        allowed_m=allowed_m,
    )
    shifted = _batch_shifted(moves[distance_m > 0], context)
    moved = moves[distance_m > allowed_m]
    explained = np.concatenate([[], *(finding.rows for finding in shifted)])
    return [
        *shifted,
        *_moved(moved[~moved.index.isin(explained)]),
        *_elevation_changed(new, current, context),
    ]


def _moved(moves: pd.DataFrame) -> list[Finding]:
    shown = moves.iloc[:DETAILED_FINDINGS]
    latitude, longitude, allowed_m = (
        shown[name].to_numpy()[:, None] for name in ("from_latitude", "from_longitude", "allowed_m")
    )

    def misfit(rows: slice, north: Floats, east: Floats) -> Floats:
        distance_m = inverse(latitude[rows], longitude[rows], north, east)[2]
        return np.asarray(distance_m / np.maximum(allowed_m[rows], 1))

    def message(move: Row) -> str:
        return (
            f"the point is {length_text(move['distance_m'])} from its current version, and the "
            f"two accuracies allow {length_text(move['allowed_m'])}; "
            + remedy(move, "confirm with the originator that it has moved or was wrong")
        )

    moves = pd.concat([with_slips(shown, misfit, *ALL_SLIPS), moves.iloc[DETAILED_FINDINGS:]])
    return MOVED.each(moves, message, "position", position_of)


def _elevation_changed(new: pd.DataFrame, current: pd.DataFrame, context: Context) -> list[Finding]:
    allowed_m = context.value(RISE) * sum(
        np.nan_to_num(
            expected_accuracy_m(points, context.catalogue, "elevation"), nan=_ELEVATION_ACCURACY_M
        )
        for points in (new, current)
    )
    now_m, before_m = metres(new["elevation_um"]), metres(current["elevation_um"])
    changed = np.abs(now_m - before_m) > allowed_m
    if not changed.any():
        return []
    slips = height_slips(now_m, before_m, np.minimum(allowed_m, 1))
    return ELEVATION_CHANGED.each(
        new.assign(now_m=now_m, before_m=before_m, allowed_m=allowed_m, slip=slips)[changed],
        lambda point: (
            f"the elevation was {length_text(point['before_m'])} and is now "
            f"{length_text(point['now_m'])}, and the two accuracies allow a change of "
            f"{length_text(point['allowed_m'])}; "
            + (point["slip"] or "confirm the change with the originator")
        ),
        "elevation_m",
        lambda point: f"{point['now_m']:.10g}",
    )


def _batch_shifted(moves: pd.DataFrame, context: Context) -> list[Finding]:
    fewest = context.value(SHIFTED)
    if len(moves) < fewest:
        return []
    azimuth = np.radians(moves["azimuth_deg"].to_numpy())
    vectors = moves["distance_m"].to_numpy() * np.exp(1j * azimuth)  # north + i east
    common = complex(np.median(vectors.real), np.median(vectors.imag))
    if abs(common) < context.value(SHIFT):
        return []
    datum, alike = _legacy_datum(moves)
    if not datum:
        alike = np.abs(vectors - common) <= _SPREAD_SHARE * abs(common)
    if alike.sum() < max(fewest, _AGREEING_SHARE * len(moves)):
        return []
    cause = (
        f"that is what {datum[0]} coordinates do when they are taken for WGS 84; "
        f"if they are {datum[0]}, give --crs EPSG:{datum[1]}"
        if datum
        else "an unconverted datum or a wrong control point does that; check the datum of the file"
    )
    message = (
        f"{alike.sum()} of the {len(moves)} points that moved went about "
        f"{length_text(abs(common))} on a bearing of {np.angle(common, deg=True) % 360:03.0f}°: "
        + cause
    )
    return BATCH_SHIFTED.shared(moves, alike, message, "position", blunder=bool(datum))


def _legacy_datum(moves: pd.DataFrame) -> tuple[tuple[str, int] | None, Mask]:
    """The datum whose conversion takes the new positions back to the current, and which ones."""
    from pyproj import Transformer

    def residual_m(operation: Transformer, some: pd.DataFrame) -> Floats:
        north, east = position_deg(some)
        converted = operation.transform(north.tolist(), east.tolist())
        return inverse(*converted, some["from_latitude"], some["from_longitude"])[2]

    sample = moves.iloc[:: len(moves) // _SAMPLE + 1]
    fits = []
    if sample["distance_m"].median() >= _DATUM_SHIFT_M:
        latitude, longitude = sample["from_latitude"], sample["from_longitude"]
        for name, crs, code in LEGACY_DATUMS:
            operation = Transformer.from_pipeline(f"EPSG:{code}")
            area = operation.area_of_use
            assert area is not None
            inside = latitude.between(area.south, area.north) & (
                (longitude - area.west) % 360 <= (area.east - area.west) % 360
            )
            if inside.any():
                fits.append((np.median(residual_m(operation, sample)), code, name, crs, operation))
    if not fits or min(fits)[0] > _DATUM_FIT_M:
        return None, np.zeros(len(moves), bool)
    _, _, name, crs, operation = min(fits)
    return (name, crs), residual_m(operation, moves) <= 2 * _DATUM_FIT_M
