"""A claimed accuracy against what the survey method can deliver."""

import re

import pandas as pd

from aisdata.geodesy.accuracy import map_accuracy_m
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Severity
from aisdata.quality.columns import accuracy_m
from aisdata.quality.rule import Context, Rule, Threshold
from aisdata.quality.wording import length_text

_METHODS = {
    Threshold(f"accuracy-against-method.{name}_m", best_m, "m", f"the best that {words} can do"): (
        re.compile(rf"\b(?:{pattern})", re.IGNORECASE)
    )
    for name, best_m, words, pattern in (
        ("terrestrial", 0.002, "a total station", r"total.station|theodolite|tach[ey]|traverse"),
        ("rtk", 0.005, "RTK or PPP", r"n?rtk|ppk|ppp|kinematic"),
        ("static", 0.002, "static GNSS", r"static|carrier"),
        ("lidar", 0.02, "laser scanning", r"lidar|laser.scan"),
        ("photogrammetry", 0.02, "photogrammetry", r"photogramm|aerial|drone"),
        ("differential", 0.1, "code-differential GNSS", r"dgps|dgnss|differential|sbas|egnos|waas"),
        ("imagery", 0.3, "an orthophoto or satellite image", r"ortho.?(photo|imag)|imagery"),
        ("handheld", 2, "a single handheld receiver", r"hand.?held|autonomous|stand.?alone|phone"),
        ("map", 0.5, "digitising a map or plan", r"digiti[sz]|maps?\b|charts?\b|scaled"),
    )
}
ACCURACY_AGAINST_METHOD = Rule(
    "accuracy-against-method",
    Severity.WARNING,
    "The accuracy claimed is better than the survey method can give. The method is recognised "
    "by its usual English names; of several, the best counts. A map's scale allows 0.5 mm.",
    tuple(_METHODS),
)
RULES = (ACCURACY_AGAINST_METHOD,)

_SCALE = re.compile(r"\b1 ?: ?([0-9]{1,3}(?:[ ,.]?[0-9]{3}){1,2})\b")


def check_method(points: pd.DataFrame, context: Context) -> list[Finding]:
    named = [threshold for threshold, words in _METHODS.items() if words.search(context.method)]
    if not named:
        return []
    best = min(named, key=context.value)
    best_m = context.value(best)
    if best.name.endswith("map_m") and (scale := _SCALE.search(context.method)):
        best_m = map_accuracy_m(int(re.sub("[^0-9]", "", scale[1])))
    return ACCURACY_AGAINST_METHOD.shared(
        points,
        accuracy_m(points) < best_m,
        f"the accuracy claimed is better than {length_text(best_m)}, which is the best that "
        f"{context.method!r} can give; ask the originator how it was found",
        "accuracy_m",
    )
