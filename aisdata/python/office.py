"""An office's database, as one person. Keyword options are the command's flags."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any, Self

from aisdata.model.errors import InputError
from aisdata.python.values import Json, only, plain, plain_list, several, take
from aisdata.store.database import Store
from aisdata.workflow import (
    approval,
    auditing,
    batch_views,
    founding,
    people,
    point_views,
    verification_ways,
)
from aisdata.workflow.access import Actor, log_in, log_in_by_token
from aisdata.workflow.exporting import export_file
from aisdata.workflow.importing import import_file
from aisdata.workflow.selection import Selection
from aisdata.workflow.source_options import Provenance, SourceOptions


class Office:
    """From `open_office` or `create_office`. Close it, or use it in a `with` block."""

    def __init__(self, actor: Actor) -> None:
        self._actor = actor

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._actor.store.close()

    def add_user(self, name: str, *, roles: str | Iterable[str], password: str) -> Json:
        return plain(people.add_user(self._actor, name, several(roles), password))

    def import_file(self, path: str | Path, *, originator: str, **options: Any) -> Json:
        """Store a file as a batch. Look at `quarantined`: bad records raise nothing."""
        options["originator"] = originator
        provenance = take(Provenance, options)
        receipt = import_file(self._actor, Path(path), provenance, only(SourceOptions, options))
        return plain(receipt.as_json())

    def verify(
        self,
        batch: int,
        *,
        origin_crc: bool = False,
        against: str | Path | None = None,
        sighted: str | None = None,
        recomputed: bool = False,
        leave_out: str | Iterable[str] = (),
        **options: Any,
    ) -> Json:
        """Verify a batch in one way. Look at `unverified` and `differences`."""
        result = verification_ways.verify(
            self._actor,
            batch,
            origin_crc=origin_crc,
            against=None if against is None else Path(against),
            sighted=sighted,
            recomputed=recomputed,
            leave_out=several(leave_out),
            options=only(SourceOptions, options),
        )
        return plain(result.as_json())

    def approve(
        self,
        batch: int,
        *,
        effective: str | date,
        limitation: str = "",
        leave_out: str | Iterable[str] = (),
        verified_only: bool = False,
    ) -> Json:
        result = approval.approve(
            self._actor,
            batch,
            effective,
            limitation=limitation,
            leave_out=several(leave_out),
            verified_only=verified_only,
        )
        return plain(result.as_json())

    def reject(self, batch: int, *, reason: str, points: str | Iterable[str] = ()) -> Json:
        return plain(approval.reject(self._actor, batch, reason, several(points)))

    def export(
        self,
        format: str,
        output: str | Path,
        *,
        effective: str | date = "now",
        as_recorded: str | date | None = None,
        **selection: Any,
    ) -> Json:
        """`selection` is any of `aerodromes`, `regions` and `kinds`."""
        result = export_file(
            self._actor,
            format,
            Path(output),
            effective=effective,
            as_recorded=as_recorded,
            selection=only(Selection, selection),
        )
        return plain(result.as_json())

    def point_list(
        self,
        search: str = "",
        *,
        batch: int | None = None,
        limit: int | None = None,
        **selection: Any,
    ) -> list[Json]:
        chosen = only(Selection, selection)
        found = point_views.list_points(self._actor, search, chosen, batch_id=batch, limit=limit)
        return plain_list(found)

    def point_show(self, point: str) -> Json:
        return plain(point_views.show_point(self._actor, point))

    def point_history(self, point: str) -> list[Json]:
        return plain_list(point_views.point_history(self._actor, point))

    def batch_list(self) -> list[Json]:
        return plain_list(batch_views.list_batches(self._actor))

    def batch_show(self, batch: int) -> Json:
        return plain(batch_views.show_batch(self._actor, batch))

    def audit_log(self) -> list[Json]:
        return plain_list(auditing.audit_log(self._actor)[::-1])

    def audit_verify(self) -> Json:
        """Look at `ok`: damage is reported, not raised."""
        return plain(auditing.verify_store(self._actor).as_json())


def create_office(db: str | Path, *, admin: str, password: str, catalogue: str = "icao") -> Office:
    """Make a database, and log in as its first administrator."""
    return Office(founding.create_office(db, admin, password, catalogue=catalogue))


def open_office(db: str | Path, *, user: str = "", password: str = "", token: str = "") -> Office:
    """Log in to a database, which is a file path or an SQLAlchemy URL."""
    if bool(token) == bool(user):
        raise InputError("give either user and password, or token")
    store = Store.open(db)
    try:
        return Office(log_in_by_token(store, token) if token else log_in(store, user, password))
    except BaseException:
        store.close()
        raise
