"""The plan view of a batch: its points over those held, with the runways.

The projection is azimuthal equidistant about the plan's centre. So north is up and the scale is
true there, and neither the antimeridian nor a pole is a seam. The drawing's size has a bound.
"""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sqlalchemy import Connection, func, select

from aisdata.geodesy.arrays import Floats
from aisdata.geodesy.geodesic import forward, geocentric_m, inverse
from aisdata.model.points import RUNWAY_KINDS, degrees, point_label
from aisdata.model.pointset import PointSet
from aisdata.quality.runways import runway_pairs
from aisdata.quality.sites import aerodrome_points
from aisdata.store.database import Store
from aisdata.store.engine import among
from aisdata.store.tables.points import AT_AERODROME, decisions, points, versions
from aisdata.store.versions import latest_versions, read_versions, versions_by_id
from aisdata.workflow.access import Actor
from aisdata.workflow.review import Review, batch_positions

WIDTH_PX, HEIGHT_PX = 720, 460
NARROWEST_M, WIDEST_M = 1.0, 8e7
MOST_MARKS = 400
_CELL_PX = 6
_FILLED = 0.8
_LEAST_FITTED_M = 400.0
_MOST_AERODROMES = 30
_MOST_HELD = 2000
_MOST_LABELS = 80
_LETTER_PX, _LINE_PX = 6.8, 12


@dataclass(frozen=True)
class Window:
    latitude: float
    longitude: float
    width_m: float

    def pixels(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        azimuth_deg, _, distance_m = inverse(self.latitude, self.longitude, latitude, longitude)
        azimuth, reach = np.radians(azimuth_deg), distance_m * WIDTH_PX / self.width_m
        return WIDTH_PX / 2 + reach * np.sin(azimuth), HEIGHT_PX / 2 - reach * np.cos(azimuth)


@dataclass
class Mark:
    role: str
    """`held`, `new`, `changed`, `moved` or `withdrawn`."""
    x: float
    y: float
    ident: str
    name: str
    latitude: float
    longitude: float
    label_y: float | None = None


@dataclass
class Plan:
    window: Window
    visible: int
    marks: list[Mark] = field(default_factory=list)
    dots: dict[str, list[tuple[int, int]]] = field(default_factory=dict)
    """By role, where points are too many to mark: each cell that holds one, so no stray is lost."""
    moves: list[tuple[float, float, float, float]] = field(default_factory=list)
    runways: list[tuple[float, float, float, float]] = field(default_factory=list)

    @property
    def scale_bar(self) -> tuple[float, float]:
        """A round length in metres, and in pixels."""
        most_m = self.window.width_m / 4
        decade_m = 10.0 ** np.floor(np.log10(most_m))
        length_m = max(step * decade_m for step in (1, 2, 5) if step * decade_m <= most_m * 1.001)
        return length_m, length_m * WIDTH_PX / self.window.width_m


def plan_view(actor: Actor, review: Review, window: Window | None = None) -> Plan | None:
    """By default the window holds the whole batch, where its points were, and their runways."""
    with actor.reading() as connection:
        last_decision_id = connection.scalar(select(func.max(decisions.c.id)))
    return _plan(actor.store, review, window, last_decision_id) if review.version_ids else None


@lru_cache(maxsize=4)
def _plan(store: Store, review: Review, window: Window | None, _last_decision_id: int) -> Plan:
    """Kept until the next decision, which alone can change what is held around the batch."""
    with store.reading() as connection:
        own = batch_positions(connection, review.version_ids).join(review.changed)
        own["role"] = np.select(
            [own["withdrawn"] == 1, own["distance_m"] > 0, own["previous_id"].notna()],
            ["withdrawn", "moved", "changed"],
            "new",
        )
        shown = _placed(own, window) if window else own
        sample = versions_by_id(connection, shown.index[:: len(shown) // MOST_MARKS + 1])
        held, runways = _surroundings(connection, review, sample)
    if window is None:
        before = own[["previous_latitude", "previous_longitude"]].dropna()
        parts = (own[["latitude", "longitude"]], before, runways[["latitude", "longitude"]])
        window = _fitted(*np.concatenate([part.to_numpy(np.float64) for part in parts]).T)
        shown = _placed(own, window)
    plan = Plan(window, len(shown))
    _draw(plan, _placed(held[~held["point_id"].isin(own["point_id"])], window), held)
    _draw(plan, shown, sample)
    moved = shown[shown["distance_m"] > 0].nlargest(MOST_MARKS, "distance_m")
    plan.moves = _lines(window, moved, "previous_")
    plan.runways = _lines(window, runways[runways.index < runways["other"]], "other_")
    _label(plan.marks)
    return plan


def _surroundings(
    connection: Connection, review: Review, sample: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The verified points of the sample's aerodromes, and the ends of their runways."""
    names = [name for name in sample["aerodrome"].unique().tolist() if name]
    names = names if len(names) <= _MOST_AERODROMES else []
    there = (among(connection, points.c.aerodrome, names), AT_AERODROME)
    is_end = points.c.kind.concat("").in_([str(kind) for kind in RUNWAY_KINDS])
    end_ids = connection.scalars(select(points.c.id).where(*there, is_end)).all()
    some_ids = connection.scalars(select(points.c.id).where(*there).limit(_MOST_HELD)).all()
    held = latest_versions(
        connection, among(connection, points.c.id, [*end_ids, *some_ids]), verified=True
    )
    own_ends = read_versions(
        connection,
        among(connection, versions.c.point_id, end_ids),
        versions.c.batch_id == review.batch_id,
    )
    held = held[~held["withdrawn"]]
    ends = pd.concat([own_ends, held[held["point_id"].isin(end_ids)]]).drop_duplicates("point_id")
    held = held.assign(
        role="held",
        latitude=degrees(held["latitude_uas"]),
        longitude=degrees(held["longitude_uas"]),
    )
    if ends.empty:
        columns = ["latitude", "longitude", "other", "other_latitude", "other_longitude"]
        return held, pd.DataFrame(columns=columns, dtype=np.float64)
    ends = ends.reset_index(drop=True)
    return held, runway_pairs(aerodrome_points(PointSet([ends])))


def _fitted(latitude: Floats, longitude: Floats) -> Window:
    x, y, z = geocentric_m(latitude, longitude).mean(axis=0)
    mean = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    window = Window(mean[0], mean[1], WIDTH_PX)  # A metre to the pixel
    across, down = window.pixels(latitude, longitude)
    east_m = (across.min() + across.max() - WIDTH_PX) / 2
    north_m = (HEIGHT_PX - down.min() - down.max()) / 2
    azimuth_deg, distance_m = np.degrees(np.arctan2(east_m, north_m)), np.hypot(east_m, north_m)
    centre = [float(angle) for angle in forward(mean[0], mean[1], azimuth_deg, distance_m)[:2]]
    across, down = Window(centre[0], centre[1], WIDTH_PX).pixels(latitude, longitude)
    reach = max(np.abs(across / WIDTH_PX - 0.5).max(), np.abs(down / HEIGHT_PX - 0.5).max())
    return Window(centre[0], centre[1], max(2 * WIDTH_PX * reach / _FILLED, _LEAST_FITTED_M))


def _placed(table: pd.DataFrame, window: Window) -> pd.DataFrame:
    """The rows inside the window, with `x` and `y`."""
    x, y = window.pixels(table["latitude"].to_numpy(), table["longitude"].to_numpy())
    return table.assign(x=x, y=y)[(x >= 0) & (x <= WIDTH_PX) & (y >= 0) & (y <= HEIGHT_PX)]


def _draw(plan: Plan, placed: pd.DataFrame, details: pd.DataFrame) -> None:
    if len(placed) >= MOST_MARKS:
        cells = (placed[["x", "y"]] // _CELL_PX * _CELL_PX + _CELL_PX // 2).astype(int)
        for role, of_role in cells.groupby(placed["role"]):
            plan.dots[role] = list(of_role.drop_duplicates().itertuples(index=False, name=None))
        return
    records = details.loc[placed.index].to_dict("records")
    plan.marks += [
        Mark(at.role, at.x, at.y, point["ident"], point_label(point), at.latitude, at.longitude)
        for at, point in zip(placed.itertuples(), records, strict=True)
    ]


def _lines(
    window: Window, table: pd.DataFrame, prefix: str
) -> list[tuple[float, float, float, float]]:
    """From the position under a prefix to the row's own."""
    ends = [
        window.pixels(*(table[each + axis].to_numpy() for axis in ("latitude", "longitude")))
        for each in (prefix, "")
    ]
    return list(zip(*ends[0], *ends[1], strict=True))


def _label(marks: list[Mark]) -> None:
    """The batch's own first. A label that would cover another is left out."""
    taken: list[tuple[float, float, float]] = []
    for mark in sorted(marks, key=lambda mark: mark.role == "held"):
        left, right = mark.x, mark.x + 10 + _LETTER_PX * len(mark.ident)
        for y in (mark.y - 10, mark.y + 18):
            free = all(right < a or b < left or abs(y - at) > _LINE_PX for a, b, at in taken)
            if free and len(taken) < _MOST_LABELS:
                taken.append((left, right, y))
                mark.label_y = y
                break
