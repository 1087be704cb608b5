"""Each point's requirement in the catalogue, and the rules that hold a point against it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from aisdata.geodesy.accuracy import at_confidence
from aisdata.geodesy.arrays import Floats
from aisdata.model.catalogue import (
    Catalogue,
    Requirement,
)
from aisdata.model.finding import Finding
from aisdata.model.points import metres
from aisdata.model.units import UAS_PER_SECOND, UM_PER_METRE, metres_text
from aisdata.model.vocabulary import Kind, Severity
from aisdata.quality.columns import accuracy_m, numbers, rounding_m
from aisdata.quality.rule import Context, Positions, Rule, Threshold
from aisdata.quality.wording import length_text

ALLOWANCE = Threshold(
    "accuracy-against-class.allowance_pct", 0, "%", "how far the requirement may be exceeded"
)
CLASS_STEPS = Threshold(
    "resolution-against-class.factor", 1, "times", "the step allowed, as a multiple of the AIP's"
)
ROUNDING = Threshold(
    "resolution-against-accuracy.factor",
    2,
    "times",
    "the rounding error allowed, as a multiple of the accuracy",
)
ACCURACY_UNKNOWN = Rule(
    "accuracy-unknown",
    Severity.SHORTFALL,
    "A position or elevation with no stated accuracy cannot be shown to meet the catalogue.",
)
ACCURACY_AGAINST_CLASS = Rule(
    "accuracy-against-class",
    Severity.SHORTFALL,
    "The stated accuracy, at the catalogue's confidence, is worse than the catalogue requires.",
    (ALLOWANCE,),
)
RESOLUTION_AGAINST_CLASS = Rule(
    "resolution-against-class",
    Severity.WARNING,
    "The position has fewer digits than the AIP publishes for its kind.",
    (CLASS_STEPS,),
)
RESOLUTION_AGAINST_ACCURACY = Rule(
    "resolution-against-accuracy",
    Severity.WARNING,
    "The position has too few digits to carry the accuracy claimed for it.",
    (ROUNDING,),
)
ORIGINATION_AGAINST_KIND = Rule(
    "origination-against-kind",
    Severity.WARNING,
    "The catalogue does not allow this kind of point to be surveyed, declared or calculated.",
)
USE_AGAINST_KIND = Rule(
    "use-against-kind",
    Severity.WARNING,
    "The catalogue tells uses of this kind apart, but not this one, so its default was applied.",
)
RULES = (
    ACCURACY_UNKNOWN,
    ACCURACY_AGAINST_CLASS,
    RESOLUTION_AGAINST_CLASS,
    RESOLUTION_AGAINST_ACCURACY,
    ORIGINATION_AGAINST_KIND,
    USE_AGAINST_KIND,
)

_KINDS = frozenset(Kind)
_Groups = list[tuple[Requirement, Positions]]


def requirements(
    points: pd.DataFrame, catalogue: Catalogue
) -> Iterator[tuple[Requirement, Positions]]:
    """Each requirement that applies, with its rows' positions. Rows with no kind have none."""
    kind_codes, kinds = pd.factorize(points["kind"])
    use_codes, uses = pd.factorize(points["use"])
    codes = (kind_codes * len(uses) + use_codes) * 2 + (points["aerodrome"] != "").to_numpy()
    found: dict[int, tuple[Requirement, list[int]]] = {}
    for code in pd.unique(codes).tolist():
        kind, use = divmod(code // 2, len(uses))
        if kinds[kind] in _KINDS:
            requirement = catalogue.requirement(kinds[kind], uses[use], bool(code % 2))
            found.setdefault(id(requirement), (requirement, []))[1].append(code)
    for requirement, shared_by in found.values():
        yield requirement, np.flatnonzero(np.isin(codes, shared_by))


def classify(points: pd.DataFrame, catalogue: Catalogue) -> pd.DataFrame:
    """`integrity` and `manual_class` for each point; `""` and unknown for one with no kind."""
    names = ["", ""]
    codes = np.zeros(len(points), np.intp)
    manual_class = np.zeros(len(points), np.int64)
    for requirement, rows in requirements(points, catalogue):
        codes[rows], manual_class[rows] = len(names), requirement.manual_class
        names += [requirement.integrity(False).value, requirement.integrity(True).value]
    has_height = points["elevation_um"].notna() | points["ellipsoidal_height_um"].notna()
    columns = {
        "integrity": pd.array(names, dtype="str").take(codes + has_height.to_numpy()),
        "manual_class": pd.arrays.IntegerArray(manual_class, manual_class == 0),
    }
    return pd.DataFrame(columns, index=points.index)


def expected_accuracy_m(points: pd.DataFrame, catalogue: Catalogue, part: str) -> Floats:
    """The accuracy at 95 %: as stated, else as the catalogue requires, else unknown."""
    required_m = np.full(len(points), np.nan)
    for requirement, rows in requirements(points, catalogue):
        if figures := getattr(requirement, part):
            required_m[rows] = figures.accuracy_um / UM_PER_METRE
    stated_m = accuracy_m(points, vertical=part == "elevation")
    return np.where(np.isnan(stated_m), required_m, stated_m)


def check_classes(points: pd.DataFrame, context: Context) -> list[Finding]:
    groups = list(requirements(points, context.catalogue))
    return [
        *_accuracy(points, groups, "position", context),
        *_accuracy(points, groups, "elevation", context),
        *_resolution(points, groups, context),
        *_resolution_against_accuracy(points, context),
        *_origination(points, groups),
        *_use(points, groups, context.catalogue),
    ]


def _name(requirement: Requirement) -> str:
    return f"{requirement.kind} ({requirement.use})" if requirement.use else requirement.kind


def _accuracy(points: pd.DataFrame, groups: _Groups, part: str, context: Context) -> list[Finding]:
    prefix, dimensions = ("vertical_", 1) if part == "elevation" else ("", 2)
    field = f"{prefix}accuracy_m"
    stated_m = metres(points[f"{prefix}accuracy_um"])
    confidence_pct = numbers(points[f"{prefix}confidence_pct"])
    given = points["elevation_um" if prefix else "latitude_uas"].notna().to_numpy()
    findings = []
    for requirement, rows in groups:
        if not (required := getattr(requirement, part)):
            continue
        level_pct, known = required.confidence_pct, stated_m[rows] > 0
        due = f"{_name(requirement)} needs {metres_text(required.accuracy_um)} m at {level_pct} %"
        findings += ACCURACY_UNKNOWN.shared(
            points,
            rows[given[rows] & ~known],
            f"the accuracy of the {part} is not stated, and {due}; "
            "get it from the originator, or approve with a limitation",
            field,
        )
        if not len(rows := rows[given[rows] & known]):
            continue
        # An accuracy that states no confidence is taken at the catalogue's.
        from_pct = np.nan_to_num(confidence_pct[rows], nan=level_pct)
        scaled_m = at_confidence(stated_m[rows], from_pct, level_pct, dimensions)
        allowed_um = required.accuracy_um * (1 + context.value(ALLOWANCE) / 100)
        if (short := np.rint(scaled_m * UM_PER_METRE) > allowed_um).any():
            best, worst = length_text(scaled_m[short].min()), length_text(scaled_m[short].max())
            span = best if best == worst else f"between {best} and {worst}"
            findings += ACCURACY_AGAINST_CLASS.shared(
                points,
                rows[short],
                f"the accuracy of the {part} is {span} at {level_pct} %, but {due}; "
                "have it surveyed again, or approve with a limitation",
                field,
                span,
            )
    return findings


def _resolution(points: pd.DataFrame, groups: _Groups, context: Context) -> list[Finding]:
    received_uas = numbers(points["resolution_uas"])
    findings = []
    for requirement, rows in groups:
        published_uas = requirement.position.resolution_uas["aip"]
        if len(coarse := rows[received_uas[rows] > published_uas * context.value(CLASS_STEPS)]):
            received = f"{received_uas[coarse].min() / UAS_PER_SECOND:g}″"
            findings += RESOLUTION_AGAINST_CLASS.shared(
                points,
                coarse,
                f"the position is given no finer than {received}, but {_name(requirement)} is "
                f"published to {published_uas / UAS_PER_SECOND:g}″; "
                "ask the originator for the unrounded value",
                "position",
                received,
            )
    return findings


def _resolution_against_accuracy(points: pd.DataFrame, context: Context) -> list[Finding]:
    error_m, claimed_m = rounding_m(points), metres(points["accuracy_um"])
    coarse = (claimed_m > 0) & (error_m > claimed_m * context.value(ROUNDING))
    if not coarse.any():
        return []
    return RESOLUTION_AGAINST_ACCURACY.shared(
        points,
        coarse,
        f"rounding alone can put the position {length_text(error_m[coarse].min())} out, more than "
        "the accuracy claimed; ask for the unrounded value, or state the accuracy that is left",
        "accuracy_m",
    )


def _words(column: pd.Series, groups: _Groups) -> Iterator[tuple[Requirement, str, Positions]]:
    """Each requirement with each word that its rows have in the column, and those rows."""
    codes, words = pd.factorize(column)
    for code, word in enumerate(words):
        for requirement, rows in groups if word else ():
            yield requirement, word, rows[codes[rows] == code]


def _origination(points: pd.DataFrame, groups: _Groups) -> list[Finding]:
    findings = []
    for requirement, origination, rows in _words(points["origination"], groups):
        if origination not in requirement.originations:
            findings += ORIGINATION_AGAINST_KIND.shared(
                points,
                rows,
                f"the point is {origination}, but {_name(requirement)} should be "
                f"{' or '.join(requirement.originations)}; check its kind and origination",
                "origination",
                origination,
            )
    return findings


def _use(points: pd.DataFrame, groups: _Groups, catalogue: Catalogue) -> list[Finding]:
    findings = []
    for requirement, use, rows in _words(points["use"], groups):
        known = [use for kind, use in catalogue.by_use if kind == requirement.kind and use]
        if known and use not in known:
            findings += USE_AGAINST_KIND.shared(
                points,
                rows,
                f"the catalogue has no {requirement.kind} for the use {use}, so it was judged as "
                f"{requirement.use or 'one with no use'}; use one of: {', '.join(known)}",
                "use",
                use,
            )
    return findings
