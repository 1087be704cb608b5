"""Which points were calculated from which, and which of them are stale. Derived, never stored."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection

from aisdata.model.clock import brief_text, instant_text
from aisdata.model.errors import DamageError, RefusedError
from aisdata.model.points import point_label
from aisdata.model.words import counted
from aisdata.store.decisions import Outcome, Standing
from aisdata.store.engine import among
from aisdata.store.recipes import Source, has_recipes, read_recipes
from aisdata.store.tables.points import versions
from aisdata.store.timeline import approved_timeline, in_force
from aisdata.store.versions import read_versions, version_links
from aisdata.workflow.calculation.givens import Version, value_of, versions_of
from aisdata.workflow.comparison import field_name
from aisdata.workflow.selection import Selection

State = dict[int, Version]
"""One version of each point, by the point's id."""

_MOST_NAMED = 5


@dataclass(frozen=True)
class Cause:
    """Why a point is stale."""

    reason: str
    remedy: str = ""
    """What it takes, where recomputing will not do."""


class Lineage:
    """Every version of every point that has a recipe or stands in one."""

    def __init__(self, connection: Connection, until_event_id: int | None = None) -> None:
        self.recipes = read_recipes(connection)
        named = {source.version_id for each in self.recipes.values() for source in each.sources}
        links = version_links(connection, among(connection, versions.c.id, {*named, *self.recipes}))
        if not named <= set(links.index):
            raise DamageError(
                "a recipe names a version that is not there; run `aisdata audit verify`"
            )
        point_ids = links["point_id"].unique().tolist()
        self.table = read_versions(connection, among(connection, versions.c.point_id, point_ids))
        self.standing = Standing(
            connection, self.table["batch_id"].unique().tolist(), until_event_id
        )
        self.timeline = approved_timeline(self.table, self.standing)
        statuses = self.standing.statuses(self.table.index)
        self.versions = {v["version"]: v for v in versions_of(self.table.assign(status=statuses))}

    def on(self, effective_at: datetime) -> State:
        return self._state(in_force(self.timeline, effective_at).index)

    def undecided(self) -> State:
        """Each point's latest version, where that can still be approved."""
        live = self._state(n for n, v in self.versions.items() if v["status"] != Outcome.REJECTED)
        return {point: v for point, v in live.items() if v["status"] != Outcome.APPROVED}

    def coming(self) -> State:
        """As things will stand once all that is verified has been approved and is in force."""
        last_approved = self._state(sorted(self.timeline.index))
        verified = [
            version_id
            for version_id, version in self.versions.items()
            if version["status"] == Outcome.VERIFIED
            and version_id > last_approved.get(version["point_id"], {"version": 0})["version"]
        ]
        return self._state([*self.timeline.index, *verified])

    def outlook(self, now: datetime) -> Iterator[tuple[str, State]]:
        """The state now, on each later date that changes it, and `coming` with no date."""
        later = {date for date in self.timeline["effective_at"] if date > instant_text(now)}
        for date in (instant_text(now), *sorted(later)):
            yield date, self.on(datetime.fromisoformat(date))
        yield "", self.coming()

    def sources(self, version: Version) -> list[tuple[Source, Version]]:
        """The parents of a version, as they were when it was calculated."""
        recipe = self.recipes.get(version["version"])
        return [(each, self.versions[each.version_id]) for each in recipe.sources] if recipe else []

    def descendants(self, point_ids: Iterable[int], state: State) -> dict[int, int]:
        """Each point calculated from these, at any remove, with its parent on the way."""
        children = defaultdict(list)
        for point_id, version in state.items():
            for _, parent in self.sources(version):
                children[parent["point_id"]].append(point_id)
        found: dict[int, int] = {}
        for parent_id in (queue := list(point_ids)):
            for child_id in children[parent_id]:
                if child_id not in found:
                    found[child_id] = parent_id
                    queue.append(child_id)
        return found

    def stale(self, state: State) -> dict[int, Cause]:
        """By point."""
        direct = {point: why for point, v in state.items() if (why := self.cause(v, state))}
        inherited = {
            point_id: Cause(f"its parent {point_label(state[parent_id])} is stale")
            for point_id, parent_id in self.descendants(direct, state).items()
            if point_id not in direct
        }
        return direct | inherited

    def cause(self, version: Version, state: Mapping[int, Version]) -> Cause | None:
        """What its own parents in this state say against a version. The worst comes first."""
        causes = (
            self._against(source, then, state.get(then["point_id"]))
            for source, then in self.sources(version)
        )
        return max(filter(None, causes), key=lambda cause: bool(cause.remedy), default=None)

    def _against(self, source: Source, then: Version, now: Version | None) -> Cause | None:
        changed = now and [n for n in source.used if value_of(then, n) != value_of(now, n)]
        if now and not now["withdrawn"] and not changed:
            return None
        label, batch = point_label(then), then["batch_id"]
        otherwise = "calculate it from other points, or withdraw it"
        if then["status"] == Outcome.VERIFIED and (not now or now["version"] < then["version"]):
            return Cause(
                f"it was calculated from {label} of batch {batch}, which is not approved",
                f"approve batch {batch} from the same date, or reject it",
            )
        approval = self.standing.decision(Outcome.APPROVED, then["version"])
        if not now:
            fate = "was rejected"
            if approval and then["status"] == Outcome.APPROVED:
                fate = f"is in force only from {brief_text(approval.effective_at)}"
            return Cause(
                f"its parent {label} {fate}", f"reject it if it is not in force, {otherwise}"
            )
        if now["withdrawn"]:
            return Cause(f"its parent {label} is withdrawn", otherwise)
        fields = ", ".join(map(field_name, changed or ()))
        return Cause(
            f"it was calculated from {label} of batch {batch}, and that of batch "
            f"{now['batch_id']} differs in {fields}"
        )

    def _state(self, version_ids: Iterable[int]) -> State:
        """Of several versions of a point, the last named counts."""
        return {self.versions[n]["point_id"]: self.versions[n] for n in version_ids}


def stale_warnings(connection: Connection, effective_at: datetime) -> list[str]:
    """For an approver, who should hear of it before a publication is held up."""
    if not has_recipes(connection):
        return []
    lineage = Lineage(connection)
    if not (count := len(lineage.stale(lineage.on(effective_at)))):
        return []
    return [
        f"From {brief_text(effective_at)}, publication is held up by "
        f"{counted(count, 'stale calculated point')}. `aisdata calc stale` lists them, and "
        "`aisdata calc recompute` mends them."
    ]


def refuse_stale(
    connection: Connection, effective_at: datetime, selection: Selection, until_event_id: int | None
) -> None:
    """Hold up whatever would give out a selected point that no longer follows from its parents."""
    if not has_recipes(connection):
        return
    lineage = Lineage(connection, until_event_id)
    state = lineage.on(effective_at)
    causes = {state[point]["version"]: why for point, why in lineage.stale(state).items()}
    if not (held_up := selection.of(lineage.table.loc[list(causes)]).index.tolist()):
        return
    named = [
        f"{point_label(lineage.versions[n])}: {causes[n].reason}"
        + (causes[n].remedy and f" ({causes[n].remedy})")
        for n in held_up[:_MOST_NAMED]
    ]
    when = instant_text(effective_at).replace("T00:00:00.000000Z", "")
    remedy = "`aisdata calc stale` lists them"
    if not all(causes[n].remedy for n in held_up):
        remedy += f". Run `aisdata calc recompute --effective {when}`, then verify and approve"
    raise RefusedError(
        f"{counted(len(held_up), 'calculated point')} {'is' if len(held_up) == 1 else 'are'} "
        f"stale at {brief_text(effective_at)}, so nothing "
        f"was given out. {'; '.join(named)}{'; …' * (len(held_up) > _MOST_NAMED)}. {remedy}"
    )
