from typing import Any

from fastapi import APIRouter
from pydantic import Field

from aisdata.web.calls import Body, Caller, Page, Paging, Reply
from aisdata.workflow import auditing, people, settings
from aisdata.workflow.client_options import change_client_setting

router = APIRouter(tags=["office"])


class Event(Reply):
    id: int
    recorded_at: str
    actor: str
    action: str
    subject: str
    reason: str
    details: dict[str, Any]
    digest: str
    previous_hash: str
    hash: str


class Inspection(Reply):
    ok: bool
    events: int
    rows: int
    records: int
    head: dict[str, Any]
    damage: list[dict[str, Any]]


class User(Reply):
    name: str
    roles: list[str]
    disabled: bool


class NewUser(Body):
    name: str
    roles: list[str]
    password: str


class UserChange(Body):
    roles: list[str] | None = None
    disabled: bool | None = None


class SettingChange(Body):
    value: str = Field(description="Empty restores the default.")
    reason: str = ""


@router.get("/audit")
def audit_log(
    actor: Caller,
    paging: Paging,
    subject: str = "",
    by: str = "",
    action: str = "",
    since: str = "",
) -> Page[Event]:
    """Newest first. A subject is such as `batch 3`."""
    events = auditing.audit_log(
        actor,
        subject=subject,
        by=by,
        action=action,
        since=since,
        limit=paging.fetch,
        offset=paging.offset,
    )
    return paging.page(Event, events)


@router.get("/audit/verify")
def audit_verify(actor: Caller) -> Inspection:
    """Recompute the chain, every seal and every record CRC."""
    return Inspection.model_validate(auditing.verify_store(actor).as_json())


@router.get("/users")
def list_users(actor: Caller, paging: Paging) -> Page[User]:
    return paging.page(User, paging.cut(people.list_users(actor)))


@router.post("/users", status_code=201)
def add_user(actor: Caller, body: NewUser) -> User:
    return User.model_validate(people.add_user(actor, body.name, body.roles, body.password))


@router.patch("/users/{name}")
def change_user(actor: Caller, name: str, body: UserChange) -> User:
    """A token can change no password."""
    return User.model_validate(people.change_user(actor, name, **dict(body)))


@router.get("/settings")
def list_settings(actor: Caller) -> dict[str, str]:
    return settings.list_settings(actor)


@router.put("/settings/{name}")
def change_setting(actor: Caller, name: str, body: SettingChange) -> dict[str, str]:
    return {name: change_client_setting(actor, name, body.value, body.reason)}
