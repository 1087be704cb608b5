"""Heights of one record against each other, and against the geoid."""

import numpy as np
import pandas as pd

from aisdata.geodesy.geoid import egm96_undulation_m
from aisdata.model.finding import Finding
from aisdata.model.points import metres
from aisdata.model.vocabulary import Kind, Severity
from aisdata.quality.columns import Attributes, accuracy_m, position_deg
from aisdata.quality.rule import Context, Row, Rule, Threshold
from aisdata.quality.slips import height_slips
from aisdata.quality.wording import length_text

CLOSURE = Threshold(
    "height-against-undulation.tolerance_m", 0.3, "m", "allowed beyond the vertical accuracy"
)
GEOID = Threshold(
    "undulation-against-egm96.tolerance_m", 3, "m", "allowed for national geoids and datums"
)
OBSTACLE_CLOSURE = Threshold(
    "obstacle-height.tolerance_m", 1.5, "m", "allowed beyond the vertical accuracy"
)
LOWEST_GROUND = Threshold(
    "obstacle-height.depth_m", 90, "m", "how far below sea level an obstacle's foot may be"
)
HEIGHT_AGAINST_UNDULATION = Rule(
    "height-against-undulation",
    Severity.WARNING,
    "The ellipsoidal height less the elevation is not the stated undulation.",
    (CLOSURE,),
    "they are over 3 m apart, and a wrong sign or unit explains it",
)
UNDULATION_AGAINST_EGM96 = Rule(
    "undulation-against-egm96",
    Severity.WARNING,
    "The undulation, stated or implied by the two heights, is not that of EGM96.",
    (GEOID,),
)
OBSTACLE_HEIGHT = Rule(
    "obstacle-height",
    Severity.WARNING,
    "An obstacle's top is not its base plus its height, or its foot is far below sea level.",
    (OBSTACLE_CLOSURE, LOWEST_GROUND),
)
RULES = (HEIGHT_AGAINST_UNDULATION, UNDULATION_AGAINST_EGM96, OBSTACLE_HEIGHT)

_GEODETIC = ["line", "ident", "latitude_uas", "longitude_uas", "elevation_um", "undulation_um"]
_GEODETIC += ["ellipsoidal_height_um", "vertical_accuracy_um", "vertical_confidence_pct"]
_GROSS_M = 3
_SLIP_FIT_M = 1.5


def check_heights(points: pd.DataFrame, attributes: Attributes, context: Context) -> list[Finding]:
    geodetic = points["ellipsoidal_height_um"].notna() | points["undulation_um"].notna()
    findings = _obstacles(points, attributes, context)
    if geodetic.any():
        points = points.loc[geodetic, _GEODETIC]
        findings += _closure(points, context) + _geoid(points, context)
    return findings


def _closure(points: pd.DataFrame, context: Context) -> list[Finding]:
    height_m, elevation_m, undulation_m = (
        metres(points[f"{name}_um"]) for name in ("ellipsoidal_height", "elevation", "undulation")
    )
    implied_m = height_m - elevation_m
    allowed_m = context.value(CLOSURE) + np.nan_to_num(accuracy_m(points, vertical=True))
    misfit_m = np.abs(implied_m - undulation_m)
    if not (misfit_m > allowed_m).any():
        return []
    slips = np.full(len(points), "", dtype=object)
    for name, value_m, expected_m in (
        ("ellipsoidal height", height_m, elevation_m + undulation_m),
        ("elevation", elevation_m, height_m - undulation_m),
        ("undulation", undulation_m, implied_m),
    ):
        slip = height_slips(value_m, expected_m, np.minimum(allowed_m, _SLIP_FIT_M))
        slips = np.where(slip == "", slips, f"in the {name}, " + slip)
    judged = points.assign(
        implied_m=implied_m,
        undulation_m=undulation_m,
        slip=slips,
        blunder=(misfit_m > _GROSS_M) & (slips != ""),
    )
    return HEIGHT_AGAINST_UNDULATION.each(
        judged[misfit_m > allowed_m],
        lambda point: (
            f"the ellipsoidal height less the elevation is {length_text(point['implied_m'])}, but "
            f"the undulation is {length_text(point['undulation_m'])}; "
            + (point["slip"] or "check all three against the source")
        ),
        "undulation_m",
        lambda point: f"{point['undulation_m']:.10g}",
    )


def _geoid(points: pd.DataFrame, context: Context) -> list[Finding]:
    stated_m = metres(points["undulation_um"])
    implied_m = metres(points["ellipsoidal_height_um"]) - metres(points["elevation_um"])
    undulation_m = np.where(np.isnan(stated_m), implied_m, stated_m)
    if np.isnan(undulation_m).all():
        return []
    model_m = egm96_undulation_m(*position_deg(points))
    judged = points.assign(
        implied=np.isnan(stated_m),
        found_m=undulation_m,
        model_m=model_m,
        slip=height_slips(undulation_m, model_m, _SLIP_FIT_M),
    )

    def message(point: Row) -> str:
        what, remedy = "the undulation", point["slip"]
        if point["implied"]:
            what = "the ellipsoidal height less the elevation"
            if abs(point["found_m"]) < _SLIP_FIT_M:
                remedy = "was one height given for both?"
            elif abs(point["found_m"] + point["model_m"]) < _SLIP_FIT_M:
                remedy = "are the two heights swapped?"
        return (
            f"{what} is {length_text(point['found_m'])}, but EGM96 has "
            f"{length_text(point['model_m'])} here; "
            + (remedy or "check the heights, their units and the position")
        )

    apart = np.abs(undulation_m - model_m) > context.value(GEOID)
    return UNDULATION_AGAINST_EGM96.each(
        judged[apart], message, "undulation_m", lambda point: f"{point['found_m']:.10g}"
    )


def _obstacles(points: pd.DataFrame, attributes: Attributes, context: Context) -> list[Finding]:
    top_m, height_m = metres(points["elevation_um"]), attributes.metres("height")
    base_m = attributes.metres("base_elevation")
    sunk = np.isnan(base_m) & (top_m - height_m < -context.value(LOWEST_GROUND))
    misfit_m = np.abs(top_m - height_m - base_m) - context.value(OBSTACLE_CLOSURE)
    if not (sunk | (misfit_m > 0)).any():
        return []
    open_sum = misfit_m > np.nan_to_num(accuracy_m(points, vertical=True))
    wrong = (sunk | open_sum) & points["kind"].isin([Kind.OBSTACLE.value, ""]).to_numpy()
    judged = points.assign(
        top_m=top_m,
        height_m=height_m,
        base_m=base_m,
        sunk=sunk,
        top_slip=height_slips(top_m, base_m + height_m, _SLIP_FIT_M),
        height_slip=height_slips(height_m, top_m - base_m, _SLIP_FIT_M),
    )
    return OBSTACLE_HEIGHT.each(
        judged[wrong], _obstacle_message, "elevation_m", lambda point: f"{point['top_m']:.10g}"
    )


def _obstacle_message(point: Row) -> str:
    top, height = length_text(point["top_m"]), length_text(point["height_m"])
    if point["sunk"]:
        depth = length_text(point["height_m"] - point["top_m"])
        return (
            f"a top at {top} and a height of {height} put the foot {depth} below sea level; "
            "are elevation and height swapped, or in different units?"
        )
    remedy = "check all three against the source"
    if point["top_slip"] or point["height_slip"]:
        where = "elevation" if point["top_slip"] else "height"
        remedy = f"in the {where}, {point['top_slip'] or point['height_slip']}"
    elif abs(point["top_m"] - point["base_m"]) < _SLIP_FIT_M:
        remedy = "was the ground's elevation given for the top's?"
    return (
        f"the base at {length_text(point['base_m'])} and the height of {height} make "
        f"{length_text(point['base_m'] + point['height_m'])}, but the top is at {top}; {remedy}"
    )
