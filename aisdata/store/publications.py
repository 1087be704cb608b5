"""Reading and adding publications and their packages."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, select

from aisdata.model.airac import Cycle
from aisdata.store.chain import Step, json_text
from aisdata.store.events import stored_json
from aisdata.store.tables.publications import packages, placements, publications

_JSON_COLUMNS = ("formats", "selection", "recipients", "changes")


@dataclass(frozen=True)
class Publication:
    name: str
    formats: list[str]
    selection: dict[str, list[str]]
    folder: str
    recipients: list[str]
    lead_days: int
    first_cycle: str
    stopped: bool = False


@dataclass(frozen=True, kw_only=True)
class Package:
    """One issue of a publication for one cycle. The defaults stand until it has been built."""

    id: int = 0
    publication: str
    cycle: str
    correction: int
    previous_id: int | None
    until_event_id: int
    """It holds the data as the store stood after this event."""
    issued_at: str
    formats: list[str]
    selection: dict[str, list[str]]
    folder: str
    recipients: list[str]
    points: int = 0
    changes: dict[str, int]
    data_sha256: str = ""
    manifest_sha256: str = ""
    staging: str = ""
    """The folder inside `folder` in which it was built."""

    @property
    def name(self) -> str:
        return package_name(self.publication, self.cycle, self.correction)

    @property
    def path(self) -> Path:
        return Path(self.folder) / self.name

    @property
    def airac(self) -> Cycle:
        return Cycle.parse(self.cycle)

    def as_json(self) -> dict[str, Any]:
        told = ("publication", "cycle", "correction", "issued_at", "formats", "recipients")
        return {
            "package": self.name,
            **{name: getattr(self, name) for name in (*told, "points", "changes")},
            "nil": not any(self.changes.values()),
            "effective_date": self.airac.effective_date.isoformat(),
            "path": str(self.path),
            "manifest_sha256": self.manifest_sha256,
        }


def package_name(publication: str, cycle: str, correction: int) -> str:
    return f"{publication}-{cycle}" + (f"-correction-{correction}" if correction else "")


def publication_subject(name: str) -> str:
    return f"publication {name}"


def read_publications(connection: Connection) -> dict[str, Publication]:
    """Every publication as it stands, stopped ones too, by its name in lower case."""
    found = {}
    for row in connection.execute(select(publications).order_by(publications.c.id)):
        values = _read(row, "id", "event_id", "stopped")
        found[row.name.lower()] = Publication(**values, stopped=bool(row.stopped))
    return dict(sorted(found.items()))


def add_publication(step: Step, publication: Publication) -> None:
    step.add(publications, **_stored(publication))


def read_packages(connection: Connection, publication: str | None = None) -> list[Package]:
    """The packages of a publication, or all, oldest first."""
    query = select(packages).order_by(packages.c.id)
    if publication is not None:
        query = query.where(packages.c.publication == publication)
    return [Package(**_read(row, "event_id")) for row in connection.execute(query)]


def add_package(step: Step, package: Package) -> int:
    return step.add(packages, **_stored(package))


def placed_ids(connection: Connection) -> set[int]:
    return set(connection.scalars(select(placements.c.package_id)))


def _read(row: Any, *left_out: str) -> dict[str, Any]:
    return {
        name: stored_json(value) if name in _JSON_COLUMNS else value
        for name, value in row._mapping.items()
        if name not in left_out
    }


def _stored(value: Publication | Package) -> dict[str, Any]:
    return {
        name: json_text(each) if name in _JSON_COLUMNS else each
        for name, each in asdict(value).items()
    }
