"""Adding, changing and stopping publications."""

import re
from collections.abc import Collection
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path

from sqlalchemy import Connection

from aisdata.exchange.writers import WRITERS, export_format
from aisdata.model.airac import Cycle
from aisdata.model.errors import InputError, NotFoundError, RefusedError
from aisdata.store.chain import Step
from aisdata.store.integrity import require_sealed
from aisdata.store.publications import (
    Publication,
    add_publication,
    publication_subject,
    read_publications,
)
from aisdata.store.tables.publications import publications
from aisdata.workflow.access import Actor
from aisdata.workflow.office_key import approver_or_admin
from aisdata.workflow.publication.options import PublicationOptions
from aisdata.workflow.selection import Selection

_LONGEST_LEAD_DAYS = 365
CLEARABLE = ("aerodromes", "regions", "kinds", "recipients")


def find_publication(connection: Connection, name: str) -> Publication:
    known = read_publications(connection)
    if name.lower() not in known:
        names = ", ".join(each.name for each in known.values())
        remedy = f"there are: {names}" if known else "make it with `aisdata publish add`"
        raise NotFoundError(f"there is no publication {name!r}; {remedy}")
    return known[name.lower()]


def create_publication(actor: Actor, name: str, options: PublicationOptions) -> Publication:
    from aisdata.workflow.settings import Settings

    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,59}", name):
        raise InputError(
            f"{name!r} cannot name a publication, as it will be part of file names; use up to 60 "
            "letters, digits, dots, hyphens and underscores"
        )
    if not options.formats or options.folder is None:
        raise InputError(f"give --to DIR, and one or more of --format {'|'.join(WRITERS)}")
    with actor.step(approver_or_admin(actor), "publication-add", publication_subject(name)) as step:
        if name.lower() in read_publications(step.connection):
            raise RefusedError(
                f"there is a publication {name} already; change it with `aisdata publish set`"
            )
        everything = {part: list(names) for part, names in asdict(Selection()).items()}
        lead_days = Settings(step.connection).lead_days
        blank = Publication(name, [], everything, "", [], lead_days, _next_cycle(step.now))
        return _record(step, _with_options(blank, options))


def change_publication(
    actor: Actor,
    name: str,
    options: PublicationOptions | None = None,
    *,
    clear: Collection[str] = (),
    stopped: bool | None = None,
    reason: str = "",
) -> Publication:
    """A stopped publication resumes with the next cycle, unless the options name another."""
    for part in set(clear) - set(CLEARABLE):
        raise InputError(f"{part!r} cannot be cleared; use one of: {', '.join(CLEARABLE)}")
    with actor.step(approver_or_admin(actor), "publication-set") as step:
        before = find_publication(step.connection, name)
        after = replace(
            before,
            selection={part: [] if part in clear else v for part, v in before.selection.items()},
            recipients=[] if "recipients" in clear else before.recipients,
            stopped=before.stopped if stopped is None else stopped,
        )
        if before.stopped and not after.stopped:
            after = replace(after, first_cycle=_next_cycle(step.now))
        after = _with_options(after, options or PublicationOptions())
        if after == before:
            step.cancel()
            return after
        step.subject, step.reason = publication_subject(after.name), reason
        return _record(step, after)


def _next_cycle(now: datetime) -> str:
    return (Cycle.on(now) + 1).ident


def _listed(values: Collection[str]) -> tuple[str, ...]:
    """Repeated, or joined by commas."""
    return tuple(part.strip() for value in values for part in value.split(","))


def _with_options(publication: Publication, options: PublicationOptions) -> Publication:
    lead_days = publication.lead_days if options.lead_days is None else options.lead_days
    if not 0 <= lead_days <= _LONGEST_LEAD_DAYS:
        raise InputError(f"a lead time of {lead_days} days is not 0 to {_LONGEST_LEAD_DAYS}")
    chosen = Selection(*map(_listed, (options.aerodromes, options.regions, options.kinds)))
    recipients = [" ".join(recipient.split()) for recipient in options.recipients]
    if "" in (*chosen.aerodromes, *chosen.regions, *recipients):
        raise InputError("an aerodrome, region or recipient is empty; name it, or leave it out")
    formats = list(dict.fromkeys(map(export_format, _listed(options.formats))))
    return replace(
        publication,
        formats=formats or publication.formats,
        selection={
            part: sorted(set(names)) or publication.selection[part]
            for part, names in asdict(chosen.checked()).items()
        },
        recipients=list(dict.fromkeys(recipients)) or publication.recipients,
        lead_days=lead_days,
        first_cycle=Cycle.parse(options.first_cycle or publication.first_cycle).ident,
        folder=_made(options.folder) if options.folder else publication.folder,
    )


def _made(folder: Path) -> str:
    """In full, as the scheduler starts in another folder."""
    folder = folder.expanduser().absolute()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; name a folder with --to")
    folder.mkdir(parents=True, exist_ok=True)
    return str(folder)


def _record(step: Step, publication: Publication) -> Publication:
    require_sealed(step.connection, [publications])
    add_publication(step, publication)
    step.details = asdict(publication)
    return publication
