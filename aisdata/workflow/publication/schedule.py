"""What a publication has to issue. Asked every minute, so it reads little and imports little."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import count, takewhile
from typing import Self

from sqlalchemy import Connection, select

from aisdata.model.airac import Cycle
from aisdata.model.clock import instant_text
from aisdata.store.chain import chain_head
from aisdata.store.integrity import require_sealed
from aisdata.store.publications import Package, Publication, placed_ids, read_packages
from aisdata.store.tables.points import decisions
from aisdata.store.tables.publications import packages, placements, publications
from aisdata.workflow.publication.setup import find_publication


def require_intact(connection: Connection) -> None:
    """An edit here could stop or redirect a publication without any snapshot being taken."""
    require_sealed(connection, (publications, packages, placements))


@dataclass(frozen=True)
class Schedule:
    """A publication and all that it has issued."""

    publication: Publication
    packages: list[Package]
    unplaced: list[Package]
    """Recorded by a run that ended before it could put them in place."""

    @classmethod
    def read(cls, connection: Connection, name: str) -> Self:
        publication = find_publication(connection, name)
        issued, placed = read_packages(connection, publication.name), placed_ids(connection)
        return cls(publication, issued, [each for each in issued if each.id not in placed])

    @property
    def latest(self) -> dict[Cycle, Package]:
        """Each issued cycle's last package."""
        return {package.airac: package for package in self.packages}

    def previous(self, package: Package) -> Package | None:
        return next((each for each in self.packages if each.id == package.previous_id), None)

    def due_at(self, cycle: Cycle) -> datetime:
        return cycle.effective_at - timedelta(self.publication.lead_days)

    def unissued(self) -> Iterator[Cycle]:
        first, latest = Cycle.parse(self.publication.first_cycle), self.latest
        return (first + n for n in count() if first + n not in latest)

    def due(self, connection: Connection, now: datetime) -> list[Package]:
        """In order of cycle: those never issued, and corrections to current and future ones."""
        if self.publication.stopped:
            return []
        cycles = takewhile(lambda cycle: self.due_at(cycle) <= now, self.unissued())
        work = [self._planned(connection, cycle, now) for cycle in cycles]
        for cycle, last in self.latest.items():
            if cycle >= Cycle.on(now) and _is_outdated(connection, last):
                planned = self._planned(connection, cycle, now)
                work.append(replace(planned, formats=last.formats, selection=last.selection))
        return sorted(work, key=lambda package: package.airac)

    def asked(self, connection: Connection, cycle: Cycle, now: datetime) -> list[Package]:
        """One cycle as the publication now stands, unless just that has gone out."""
        planned, last = self._planned(connection, cycle, now), self.latest.get(cycle)
        if last and same_contents(last, planned) and not _is_outdated(connection, last):
            return []
        return [planned]

    def _planned(self, connection: Connection, cycle: Cycle, now: datetime) -> Package:
        publication, latest = self.publication, self.latest
        earlier = [each for each in latest if each <= cycle]
        return Package(
            publication=publication.name,
            cycle=cycle.ident,
            correction=latest[cycle].correction + 1 if cycle in latest else 0,
            previous_id=latest[max(earlier)].id if earlier else None,
            until_event_id=chain_head(connection).event_id,
            issued_at=instant_text(now),
            formats=publication.formats,
            selection=publication.selection,
            folder=publication.folder,
            recipients=publication.recipients,
            changes={},
        )


def same_contents(one: Package, other: Package) -> bool:
    return (set(one.formats), one.selection) == (set(other.formats), other.selection)


def _is_outdated(connection: Connection, package: Package) -> bool:
    """Only a batch approved for the cycle's date or earlier, and decided on since, can do that."""
    columns = decisions.c
    in_time = select(columns.batch_id).where(
        columns.outcome == "approved",
        columns.effective_at <= instant_text(package.airac.effective_at),
    )
    since = select(columns.batch_id).where(
        columns.event_id > package.until_event_id,
        columns.outcome != "verified",
        columns.batch_id.in_(in_time),
    )
    if not (batch_ids := set(connection.scalars(since))):
        return False
    from aisdata.workflow.publication.affected import is_affected

    return is_affected(connection, package, batch_ids)
