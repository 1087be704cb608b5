"""Making an office's database."""

from pathlib import Path

from aisdata.model.clock import Clock, system_clock
from aisdata.model.vocabulary import Role
from aisdata.store.chain import Step
from aisdata.store.database import Store
from aisdata.store.tables.office import settings
from aisdata.workflow.access import Actor
from aisdata.workflow.people import new_user, write_user
from aisdata.workflow.settings import checked_value


def create_office(
    location: str | Path,
    admin: str,
    password: str,
    *,
    catalogue: str = "icao",
    clock: Clock = system_clock,
) -> Actor:
    """Make the database with its first administrator, who is returned logged in."""
    user = new_user(admin, [Role.ADMIN], password)
    # The office keeps its own copy, so that a later release cannot change its requirements.
    catalogue_toml = checked_value("catalogue", catalogue)
    store = Store(location, clock)
    try:
        with store.creating() as connection:
            step = Step(connection, clock(), user.name, "init", f"user {user.name}")
            write_user(step, user)
            step.add(settings, name="catalogue", value=catalogue_toml)
            step.details["catalogue"] = catalogue
            step.finish()
    except BaseException:
        store.close()
        raise
    return Actor(store, user.name)
