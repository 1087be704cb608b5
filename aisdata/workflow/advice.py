"""Chapter 4 of the WGS 84 Implementation Manual for one data set: transform, fit or resurvey."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aisdata.exchange.readers import read_delivery
from aisdata.geodesy import budget
from aisdata.geodesy.accuracy import CONFIDENCE_PCT, at_confidence, map_accuracy_m
from aisdata.geodesy.arrays import Floats, Mask
from aisdata.geodesy.conversion import Converter, NoCrsError
from aisdata.geodesy.coordinates import Coordinates
from aisdata.model.catalogue import Catalogue, Requirement
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.finding import errors_among
from aisdata.model.points import metres
from aisdata.model.units import UM_PER_METRE
from aisdata.quality.catalogues import DEFAULT_CATALOGUE, catalogue_text
from aisdata.quality.classes import requirements
from aisdata.workflow.defaults import completed, default_values
from aisdata.workflow.screening import without_errors
from aisdata.workflow.source_options import SourceOptions

DECISIONS = ("keep", "transform", "fit", "resurvey")
"""The least work first."""

_CHECK = "Check the labels and a few points by redundant measurement."
_FIT = (
    "Survey at least three control stations around the area in WGS 84, five or more for a "
    "check, and run `aisdata fit`."
)
_RESURVEY = (
    "Use differential GNSS; conventional survey where the sky is obstructed; photogrammetry for "
    "a very large area."
)


class _Case(NamedTuple):
    decision: str
    reason: str
    next_step: str


_UNSTATED = _Case(
    "resurvey",
    "Their accuracy is not stated, so no conversion can be shown to be good enough.",
    f"Get the accuracy from the originator and give --accuracy, or survey again. {_RESURVEY}",
)
_TOO_COARSE = _Case(
    "resurvey", "They miss the requirement as they are, and no conversion improves them.", _RESURVEY
)
_UNKNOWN_MAP = _Case(
    "resurvey",
    "They were digitised from a map whose projection is not known.",
    f"Find the projection and give --crs, or survey again. {_RESURVEY}",
)
_LOCAL_GRID = _Case(
    "fit",
    "They are good enough, but their coordinate system is not known.",
    f"If it is a published one, give --crs. Otherwise: {_FIT}",
)
_NOT_COVERED = _Case(
    "fit",
    "They are good enough, but no operation takes them from where they lie.",
    f"See `aisdata convert` for a slip in them or in --crs. If there is none: {_FIT}",
)
_NO_PARAMETERS = _Case(
    "fit", "They are good enough, but no operation of known accuracy was found.", _FIT
)
_WEAK_PARAMETERS = _Case(
    "fit",
    "They are good enough, but the operation's own error takes them past the requirement.",
    f"See `aisdata operations` for a better one, which may need a grid or --epoch. Or: {_FIT}",
)
_TRANSFORM = _Case(
    "transform",
    "They still meet the requirement with the operation's error added.",
    f"Run `aisdata import` with the same options. {_CHECK}",
)
_KEEP = _Case("keep", "They are on WGS 84 already, and meet the requirement.", _CHECK)


@dataclass
class _Group:
    """The points of one requirement and one case. Accuracies are the worst, at its confidence."""

    first: str
    count: int = 0
    survey_m: float = 0.0
    converted_m: float = 0.0
    operations: set[str] = field(default_factory=set)


def advise_file(
    path: Path, options: SourceOptions | None = None, catalogue: str = DEFAULT_CATALOGUE
) -> dict[str, Any]:
    """The decision for each group of points, and the costliest of them for the whole set."""
    options = options or SourceOptions()
    account, chunks = read_delivery(path, options)
    # A ballpark operation has unknown accuracy, which is just what the advice needs to see.
    probing = options if options.replay else replace(options, allow_ballpark=True)
    adviser = _Adviser(
        Converter(probing, account.operations), Catalogue.from_toml(catalogue_text(catalogue))
    )
    values = default_values(options)
    for chunk in chunks:
        adviser.judge(without_errors(completed(chunk.points, values), chunk.findings))
    if damage := errors_among(account.findings):
        raise RefusedError(f"{path.name} cannot be judged: {damage[0].message}")
    if not (groups := adviser.groups()):
        raise InputError(
            f"{path.name} has no readable point of a known kind, so no requirement applies; "
            "give --kind, such as --kind threshold, or see `aisdata check`"
        )
    return {
        "file": str(path),
        "decision": groups[0]["decision"],
        "groups": groups,
        "not_judged": account.points - sum(group["points"] for group in groups),
        "assumptions": account.assumptions + adviser.converter.assumptions,
    }


class _Adviser:
    def __init__(self, converter: Converter, catalogue: Catalogue) -> None:
        self.converter, self._catalogue = converter, catalogue
        self._groups: dict[tuple[str, str, float, int, _Case], _Group] = {}

    def judge(self, points: pd.DataFrame) -> None:
        points = points[Coordinates.of(points).has_position]
        scale, survey = self.converter.options.map_scale, points.copy(deep=False)
        if scale:
            budget.no_better_than(survey, np.ones(len(points), bool), map_accuracy_m(scale))
        try:
            converted, lost = self.converter.convert(points)[0], _NOT_COVERED
        except NoCrsError:
            converted = points.assign(latitude_uas=pd.NA, accuracy_um=pd.NA)
            lost = _UNKNOWN_MAP if scale else _LOCAL_GRID
        for requirement, rows in requirements(points, self._catalogue):
            self._sort(requirement, survey.iloc[rows], converted.iloc[rows], lost)

    def groups(self) -> list[dict[str, Any]]:
        """The costliest decision first."""
        listed = [
            {
                "kind": kind,
                "use": use,
                "points": group.count,
                "first": group.first,
                **case._asdict(),
                "required_m": required_m,
                "confidence_pct": confidence_pct,
                "survey_m": _rounded(group.survey_m),
                "converted_m": _rounded(group.converted_m),
                "operations": sorted(group.operations - {"", "ballpark"}),
                "room_for_operation_m": _room_m(required_m, group.survey_m, confidence_pct),
            }
            for (kind, use, required_m, confidence_pct, case), group in self._groups.items()
        ]
        return sorted(listed, key=lambda group: -DECISIONS.index(group["decision"]))

    def _sort(
        self, requirement: Requirement, survey: pd.DataFrame, converted: pd.DataFrame, lost: _Case
    ) -> None:
        level_pct = requirement.position.confidence_pct
        required_m = requirement.position.accuracy_um / UM_PER_METRE
        survey_m, converted_m = (_accuracy_m(each, level_pct) for each in (survey, converted))
        questions: list[tuple[Mask, _Case]] = [
            (np.isnan(survey_m), _UNSTATED),
            (survey_m > required_m, _TOO_COARSE),
            (converted["latitude_uas"].isna().to_numpy(), lost),
            (np.isnan(converted_m), _NO_PARAMETERS),
            (converted_m > required_m, _WEAK_PARAMETERS),
            ((converted["operation"] != "").to_numpy(), _TRANSFORM),
            (np.ones(len(survey), bool), _KEEP),
        ]
        left = np.ones(len(survey), bool)
        for answer, case in questions:
            if (rows := left & answer).any():
                key = str(requirement.kind), requirement.use, required_m, level_pct, case
                group = self._groups.setdefault(key, _Group(survey["ident"].iloc[rows.argmax()]))
                group.count += int(rows.sum())
                group.survey_m = float(np.max(survey_m[rows], initial=group.survey_m))
                group.converted_m = float(np.max(converted_m[rows], initial=group.converted_m))
                group.operations.update(converted["operation"][rows].unique())
            left &= ~answer


def _accuracy_m(points: pd.DataFrame, level_pct: int) -> Floats:
    """As in the rules, an accuracy that states no confidence is taken at the catalogue's."""
    stated_m = metres(points["accuracy_um"])
    stated_pct = points["confidence_pct"].to_numpy(dtype=np.float64, na_value=level_pct)
    return at_confidence(np.where(stated_m > 0, stated_m, np.nan), stated_pct, level_pct, 2)


def _room_m(required_m: float, survey_m: float, level_pct: int) -> float | None:
    """The worst accuracy, at 95 %, that an operation may have."""
    if not survey_m <= required_m:
        return None
    room_m = math.sqrt(required_m**2 - survey_m**2)
    return math.floor(at_confidence(room_m, level_pct, CONFIDENCE_PCT, 2) * 1000) / 1000


def _rounded(length_m: float) -> float | None:
    return None if math.isnan(length_m) else round(length_m, 3)
