"""A run: every publication does whatever is due, and one that is held up stops no other."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sqlalchemy import Connection

from aisdata.model.airac import Cycle
from aisdata.model.errors import DamageError, DeniedError, InputError, RefusedError, StoreError
from aisdata.model.vocabulary import Role
from aisdata.store.publications import Package, Publication, read_publications
from aisdata.workflow.access import Actor
from aisdata.workflow.office_key import office_key, recorded_keys
from aisdata.workflow.publication.holds import hold_reason, record_hold
from aisdata.workflow.publication.schedule import Schedule, require_intact
from aisdata.workflow.publication.scratch import sweep
from aisdata.workflow.publication.setup import find_publication
from aisdata.workflow.reverifying import reverify


@dataclass
class Run:
    dry_run: bool = False
    issued: list[Package] = field(default_factory=list)
    """In a dry run, those that would be."""
    held_up: list[dict[str, str]] = field(default_factory=list)
    """Each with `publication`, `cycle` and `reason`."""
    notes: list[str] = field(default_factory=list)
    damage: str = ""
    """What is wrong with the store, if the run found it damaged."""

    @property
    def ok(self) -> bool:
        return not (self.held_up or self.damage)

    @property
    def hold_texts(self) -> list[str]:
        return [
            " ".join(
                filter(None, [hold["publication"], hold["cycle"], "is held up:", hold["reason"]])
            )
            for hold in self.held_up
        ] + ([self.damage] if self.damage else [])

    def as_json(self) -> dict[str, Any]:
        return {"ok": self.ok, **vars(self), "issued": [each.as_json() for each in self.issued]}


def run_scheduled(actor: Actor, key_path: Path | None = None) -> Run:
    """All that the office does by the clock. `publish run` and `serve` come through here."""
    actor = actor.publishing()
    try:
        run = run_publications(actor, key_path=key_path)
    except DamageError as error:
        run = Run(damage=str(error))
    try:
        reverify(actor, suspected=any("damaged" in text for text in run.hold_texts))
    except DamageError as error:
        run.damage = str(error)
    return run


def run_publications(
    actor: Actor,
    names: Sequence[str] = (),
    cycle: str | None = None,
    *,
    dry_run: bool = False,
    key_path: Path | None = None,
) -> Run:
    """Issue what is due, or one cycle now, for the named publications or all."""
    actor, run = actor.publishing(), Run(dry_run)
    asked = None if cycle is None else Cycle.parse(cycle)
    with actor.reading(Role.READER if dry_run else Role.APPROVER) as connection:
        chosen = _chosen(connection, names, asked)
    if not chosen:
        run.notes.append("There is no publication yet. Set one up with `aisdata publish add`.")
    for publication in chosen:
        turn = _Turn(actor, publication, asked, key_path, run)
        try:
            turn.rehearse() if dry_run else turn.perform()
        except (DeniedError, StoreError):
            raise
        except Exception as error:  # Nobody is watching, so even a fault of ours must be told.
            reason = hold_reason(error, publication.folder)
            run.held_up.append(
                {"publication": publication.name, "cycle": turn.cycle, "reason": reason}
            )
            if not dry_run:
                record_hold(actor, publication.name, turn.cycle, reason)
    return run


def _chosen(connection: Connection, names: Sequence[str], asked: Cycle | None) -> list[Publication]:
    named = {name.lower(): find_publication(connection, name) for name in names}
    for stopped in (each.name for each in named.values() if each.stopped):
        raise RefusedError(
            f"{stopped} is stopped; resume it: aisdata publish set {stopped} --resume"
        )
    known = named or read_publications(connection)
    chosen = [each for each in known.values() if not (asked and each.stopped)]
    if not chosen:
        require_intact(connection)
        if asked:
            raise RefusedError("no publication is running; set one up with `aisdata publish add`")
    return chosen


@dataclass
class _Turn:
    """One publication's part in a run."""

    actor: Actor
    publication: Publication
    asked: Cycle | None
    key_path: Path | None
    run: Run
    cycle: str = ""
    """The one in hand."""

    def perform(self) -> None:
        needless: set[str] = set()
        issued_before = len(self.run.issued)
        while True:
            with self.actor.reading() as connection:
                schedule = self._schedule(connection)
                work = schedule.unplaced or self._work(connection, schedule)
            sweep(schedule)
            if not (work := [package for package in work if package.name not in needless]):
                break
            try:
                if not self._advance(schedule, work[0]):
                    needless.add(work[0].name)
            except (RefusedError, OSError, InputError):
                # A run that was first has taken the name, or cleared this one's scratch folder.
                with self.actor.reading() as connection:
                    if self._schedule(connection) == schedule:
                        raise
        if len(self.run.issued) == issued_before:
            self._note_standing(schedule)

    def _advance(self, schedule: Schedule, package: Package) -> bool:
        from aisdata.workflow.publication.issuing import place_package, record_package

        self.cycle = package.cycle
        if schedule.unplaced:
            if place_package(self.actor, package, self.key_path):
                self._issued(package)
            return True
        key = office_key(self.actor, self.key_path)
        if key.is_new:
            self.run.notes.append(key.notice)
        return record_package(self.actor, schedule, package, key)

    def rehearse(self) -> None:
        """Everything but the writing, so that what would hold it up shows too."""
        from aisdata.workflow.publication.building import draft_package

        with self.actor.reading() as connection:
            schedule = self._schedule(connection)
            self.run.issued += schedule.unplaced
            work = self._work(connection, schedule)
            drafted, version_ids = None, None
            for package in work:
                self.cycle = package.cycle
                if recorded_keys(connection):
                    office_key(self.actor, self.key_path)
                previous = schedule.previous(package)
                if drafted and not (previous and previous.airac > drafted.airac):
                    previous = drafted
                else:
                    version_ids = None
                draft = draft_package(connection, package, previous, version_ids)
                drafted, version_ids = draft.package, draft.snapshot.points.labels
                self._issued(replace(drafted, issued_at=""))
        if not work:
            self._note_standing(schedule)

    def _schedule(self, connection: Connection) -> Schedule:
        require_intact(connection)
        return Schedule.read(connection, self.publication.name)

    def _work(self, connection: Connection, schedule: Schedule) -> list[Package]:
        if self.asked:
            return schedule.asked(connection, self.asked, self.actor.now)
        return schedule.due(connection, self.actor.now)

    def _issued(self, package: Package) -> None:
        self.run.issued.append(package)
        if not package.points:
            self.run.notes.append(
                f"{package.name} has no points: none that it selects is approved and in force on "
                f"{package.airac.effective_date}."
            )

    def _note_standing(self, schedule: Schedule) -> None:
        if self.asked and (last := schedule.latest.get(self.asked)):
            self.run.notes.append(f"{last.name} has gone out, and is up to date: {last.path}")
