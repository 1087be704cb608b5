"""Stated magnetic variation against the World Magnetic Model."""

from datetime import date

import numpy as np
import pandas as pd

from aisdata.geodesy.arrays import Floats, wrapped_deg
from aisdata.geodesy.magnetic import magnetic_variation_deg
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Severity
from aisdata.quality.columns import Attributes, position_deg
from aisdata.quality.rule import Context, Row, Rule, Threshold

VARIATION = Threshold(
    "magnetic-variation.tolerance_deg", 8, "degrees", "allowed for a variation of record"
)
DECLINATION = Threshold(
    "magnetic-variation.declination_deg", 15, "degrees", "allowed for a station's alignment"
)
MAGNETIC_VARIATION = Rule(
    "magnetic-variation",
    Severity.WARNING,
    "A variation or station declination is far from the World Magnetic Model's, or has the "
    "opposite sign. The tolerances widen beyond 50° of latitude, where the field drifts faster.",
    (VARIATION, DECLINATION),
)
RULES = (MAGNETIC_VARIATION,)

_FIELDS = {"magnetic_variation_deg": VARIATION, "station_declination_deg": DECLINATION}
_SIGN_FIT_DEG = 1.5
_STEADY_LATITUDE_DEG = 50
_NODES_PER_DEGREE = 2


def model_variation_deg(latitude_deg: Floats, longitude_deg: Floats, on: date) -> Floats:
    """At the nearest node of a coarse grid, which serves tolerances of several degrees.

    NaN on a date, or in a place, that the model does not cover.
    """
    year = on.year + (on.timetuple().tm_yday - 1) / 365.25
    north, east = (np.rint(angle * _NODES_PER_DEGREE) for angle in (latitude_deg, longitude_deg))
    codes, nodes = pd.factorize(north + 1j * east)
    nodes = nodes / _NODES_PER_DEGREE
    return np.asarray(magnetic_variation_deg(nodes.real, nodes.imag, year)[codes])


def drift_factor(latitude_deg: Floats) -> Floats:
    """How much wider than in middle latitudes a magnetic tolerance has to be."""
    cosine = np.maximum(np.cos(np.radians(latitude_deg)), 0.01)
    return np.asarray(np.maximum(1, (np.cos(np.radians(_STEADY_LATITUDE_DEG)) / cosine) ** 2))


def check_magnetic(points: pd.DataFrame, attributes: Attributes, context: Context) -> list[Finding]:
    findings = []
    for field, threshold in _FIELDS.items():
        stated_deg = attributes.numbers(field)
        if not (given := np.abs(stated_deg) <= 180).any():
            continue
        stated_deg = stated_deg[given]
        latitude, longitude = (axis[given] for axis in position_deg(points))
        model_deg = model_variation_deg(latitude, longitude, context.on)
        apart_deg = np.abs(wrapped_deg(stated_deg - model_deg))
        allowed_deg = context.value(threshold) * drift_factor(latitude)
        mirrored = np.abs(stated_deg + model_deg) <= np.maximum(_SIGN_FIT_DEG, apart_deg / 10)
        wrong = (apart_deg > allowed_deg) | (mirrored & (apart_deg > allowed_deg * 0.75))
        if not wrong.any():
            continue
        judged = points.iloc[np.flatnonzero(given)[wrong]].assign(
            what=field.removesuffix("_deg").replace("_", " "),
            stated_deg=stated_deg[wrong],
            model_deg=model_deg[wrong],
            mirrored=mirrored[wrong],
            year=context.on.year,
        )
        findings += MAGNETIC_VARIATION.each(
            judged, _message, field, lambda point: f"{point['stated_deg']:.10g}"
        )
    return findings


def _message(point: Row) -> str:
    remedy = (
        "is the sign wrong? East is positive"
        if point["mirrored"]
        else "it is out of date, or it or the position is wrong"
    )
    return (
        f"the {point['what']} is {_variation_text(point['stated_deg'])}, but the World Magnetic "
        f"Model has about {_variation_text(round(point['model_deg']))} here in {point['year']}; "
        + remedy
    )


def _variation_text(variation_deg: float) -> str:
    return f"{abs(variation_deg):g}°{'W' if variation_deg < 0 else 'E'}"
