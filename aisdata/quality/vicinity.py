"""Points against the aerodrome that they belong to."""

import numpy as np
import pandas as pd

from aisdata.geodesy.arrays import Floats, Mask
from aisdata.geodesy.geodesic import inverse
from aisdata.model.finding import Finding
from aisdata.model.points import REFERENCE_KINDS
from aisdata.model.vocabulary import Kind, Severity
from aisdata.quality.columns import of_kinds, position_deg
from aisdata.quality.neighbours import chord_m, places_m, trial_chords_m
from aisdata.quality.rule import Context, Positions, Row, Rule, Threshold
from aisdata.quality.sites import GROUND_KINDS, PLACED, site_names
from aisdata.quality.slips import (
    degree_digits,
    minute_digits,
    notations,
    remedy,
    signs_and_swaps,
    with_slips,
)
from aisdata.quality.wording import Others, length_text, position_of

GROUND = Threshold(
    "far-from-aerodrome.ground_m", 10_000, "m", "for runways, stands and all else on the aerodrome"
)
NEARBY = Threshold(
    "far-from-aerodrome.nearby_m", 60_000, "m", "for navaids, obstacles and alignment points"
)
PROCEDURE = Threshold(
    "far-from-aerodrome.procedure_m", 600_000, "m", "for waypoints and boundary points"
)
FAR_FROM_AERODROME = Rule(
    "far-from-aerodrome",
    Severity.WARNING,
    "The point is far from its aerodrome's reference point, or from most of its other points. "
    "What the database holds outweighs the file; if two sides weigh the same, both are reported.",
    (GROUND, NEARBY, PROCEDURE),
    "it is a localizer or belongs on the aerodrome itself, "
    "or a wrong sign or a swap of the axes explains it",
)
RULES = (FAR_FROM_AERODROME,)

_PROCEDURE_KINDS = (Kind.WAYPOINT, Kind.BOUNDARY_POINT, Kind.OTHER, "")
_HELD_VOTES = 1000
_CANDIDATES = 100
_FIT_SHARE = 0.4  # of the limit: a slip must bring the point well inside it
_GROSS_FACTOR = 3  # of the limit: nearer than this, a mirror image may fit by chance
_ONE_RUNWAY = 2


def check_vicinity(placed: pd.DataFrame, held: pd.DataFrame, context: Context) -> list[Finding]:
    if held.empty and not of_kinds(placed, GROUND_KINDS).any():
        return []
    points = pd.concat([placed[site_names(placed) != ""], held[PLACED]])
    ground = of_kinds(points, GROUND_KINDS)
    if not ground.any():
        return []
    sites, places = pd.factorize(site_names(points))[0], places_m(points)
    limit_m = np.select(
        [ground, of_kinds(points, _PROCEDURE_KINDS)],
        [context.value(GROUND), context.value(PROCEDURE)],
        context.value(NEARBY),
    )
    reference, stored = of_kinds(points, REFERENCE_KINDS), points.index.to_numpy() < 0
    anchors = np.flatnonzero(ground)[np.argsort(~reference[ground], kind="stable")]
    centres = np.full(sites.max() + 1, -1)
    centres[sites[anchors[::-1]]] = anchors[::-1]

    def beyond_limit() -> Mask:
        return np.asarray((against >= 0) & (chord_m(places, places[against]) > limit_m))

    against = centres[sites]
    sure = np.ones(len(points), bool)
    disputed = np.flatnonzero(np.isin(sites, sites[beyond_limit()]))
    for members in pd.Series(disputed).groupby(sites[disputed]).indices.values():
        site = _Site(disputed[members], places, limit_m, ground, reference, stored)
        against[site.rows], sure[site.rows] = site.settle()
    far = np.flatnonzero(beyond_limit() & ~stored)
    if not len(far):
        return []
    judged = points.iloc[far].assign(
        other=points.index[against[far]], limit_m=limit_m[far], ground=ground[far], sure=sure[far]
    )
    return _findings(judged, points)


class _Site:
    """An aerodrome whose points disagree on where it is."""

    def __init__(
        self,
        rows: Positions,
        places: Floats,
        limit_m: Floats,
        ground: Mask,
        reference: Mask,
        stored: Mask,
    ) -> None:
        self.rows, self._places, self._limit_m = rows, places[rows], limit_m[rows]
        self._ground, self._reference, self._stored = ground[rows], reference[rows], stored[rows]

    def settle(self) -> tuple[Positions, Mask]:
        """For each point, the one to measure it against, and whether that one is to be believed."""
        centre, rival = self._centre_and_rival()
        agreeing = self._agreeing(centre)
        against, sure = np.full(len(self.rows), centre), np.ones(len(self.rows), bool)
        side, outvoted = agreeing & self._ground, np.flatnonzero(self._reference & ~agreeing)
        around, astray = ~self._ground, np.flatnonzero(~self._ground & ~agreeing)
        if rival is not None:
            against[side], sure[around] = rival, False
        elif len(outvoted) and side.sum() <= _ONE_RUNWAY:
            against[side], sure[side] = outvoted[0], False
        elif self._ground.sum() == 1 and 2 * len(astray) > around.sum() and not self._stored.any():
            # A lone point against most of the procedures around it: it may be the wrong one.
            against[centre], sure[around] = astray[0], len(astray) == 1
        return self.rows[against], sure

    def _agreeing(self, candidate: int) -> Mask:
        return chord_m(self._places, self._places[candidate]) <= self._limit_m

    def _centre_and_rival(self) -> tuple[int, int | None]:
        """The point with most support, and one elsewhere with as much, if there is one."""
        ground = np.flatnonzero(self._ground)
        sample = ground[:: len(ground) // _CANDIDATES + 1]
        candidates = np.concatenate([np.flatnonzero(self._reference), sample])
        # Points off the aerodrome only break a tie.
        votes = np.where(self._ground, np.where(self._stored, _HELD_VOTES, 1) * len(self.rows), 1)
        support = np.array([votes[self._agreeing(candidate)].sum() for candidate in candidates])
        centre = int(candidates[support.argmax()])  # of equals, the reference point
        rivals = candidates[(support == support.max()) & ~self._agreeing(centre)[candidates]]
        return centre, int(rivals[0]) if len(rivals) else None


def _findings(far: pd.DataFrame, points: pd.DataFrame) -> list[Finding]:
    others = points.loc[far["other"]]
    targets_m = places_m(others)
    # A point on the aerodrome that is measured against a waypoint has the waypoint's limit.
    loose = far["ground"].to_numpy() & ~of_kinds(others, GROUND_KINDS)
    limit_m = np.where(loose, NEARBY.default / _FIT_SHARE, far["limit_m"])

    def misfit(rows: slice, north: Floats, east: Floats) -> Floats:
        return trial_chords_m(north, east, targets_m[rows]) / (limit_m[rows, None] * _FIT_SHARE)

    distance_m = inverse(*position_deg(far), *position_deg(others))[2]
    far = with_slips(far.assign(distance_m=distance_m), misfit, signs_and_swaps)
    gross = (far["slip"] != "") & (distance_m > _GROSS_FACTOR * limit_m)
    bound = (far["ground"] & ~loose) | (far["kind"] == Kind.LOCALIZER.value)
    far["blunder"] = far["sure"] & (gross | bound)
    # For other kinds the limits are so wide that some digit or other would always fit.
    open_ = ((far["slip"] == "") & (bound | (far["kind"] == Kind.FPAP.value))).to_numpy()
    targets_m, limit_m = targets_m[open_], np.minimum(limit_m[open_], GROUND.default)
    tried = with_slips(far[open_], misfit, degree_digits, notations, minute_digits)
    far = pd.concat([far[~open_], tried]).loc[far.index]
    other = Others(points)

    def message(point: Row) -> str:
        advice = "check both positions, and the aerodrome named"
        if point["other"] < 0:
            advice += "; if its identifier has passed to a new site, withdraw the old site's points"
        return (
            f"the point is {length_text(point['distance_m'])} from {other(point['other'])}, and "
            f"should be within {length_text(point['limit_m'])}; {remedy(point, advice)}"
        )

    return FAR_FROM_AERODROME.each(far, message, "position", position_of)
