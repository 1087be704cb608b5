"""Users, and each person's own password and tokens."""

from fastapi import APIRouter, Response

from aisdata.model.errors import DeniedError, InputError, NotFoundError
from aisdata.model.vocabulary import Role
from aisdata.web.pages.login import checked_password
from aisdata.web.parts import Link
from aisdata.web.visit import PageRequest, Visit
from aisdata.workflow import people

router = APIRouter()


@router.get("/users")
def user_list(visit: Visit) -> Response:
    return visit.page("people/users.html", users=people.list_users(visit.actor))


@router.post("/users")
def add_user(visit: Visit) -> Response:
    user = people.add_user(visit.actor, visit.text("name"), visit.texts("role"), _new(visit))
    return visit.redirect("/users", f"{user['name']} can log in now.")


@router.get("/users/{name}")
def user_page(visit: Visit, name: str) -> Response:
    for user in people.list_users(visit.actor):
        if user["name"] == name:
            return visit.page("people/user.html", user=user)
    raise NotFoundError(f"there is no user {name}")


@router.post("/users/{name}")
def change_user(visit: Visit, name: str) -> Response:
    if visit.password() and name.strip().lower() == visit.actor.name:
        raise InputError("change your own password on your account's page")
    people.change_user(
        visit.actor,
        name,
        roles=visit.texts("role"),
        password=_new(visit) or None,
        disabled=bool(visit.text("disabled")),
    )
    return visit.redirect("/users", f"{name} is changed.")


@router.get("/account")
def account(visit: Visit) -> Response:
    return visit.page("people/account.html", tokens=people.list_tokens(visit.actor))


@router.post("/account/password")
def change_password(visit: Visit) -> Response:
    actor = visit.actor
    try:
        checked_password(visit, actor.name, visit.password("current_password"))
    except DeniedError:
        raise InputError("the current password is wrong") from None
    people.change_user(actor, actor.name, password=_new(visit))
    visit.request.state.ticket = visit.site.logins.begin(actor)
    return visit.redirect("/account", "Your password is changed, and your other logins are ended.")


@router.post("/account/tokens")
def add_token(visit: Visit) -> Response:
    if (days := visit.text("days")) and not days.isdecimal():
        raise InputError(f"{days!r} is not a number of days")
    secret = people.add_token(
        visit.actor,
        visit.text("label"),
        days=int(days[:9]) if days else None,
        publish_only=bool(visit.text("publish_only")),
    )
    return visit.page("people/token.html", secret=secret, label=visit.text("label"))


@router.post("/account/tokens/revoke")
def revoke_token(visit: Visit) -> Response:
    people.revoke_token(visit.actor, visit.text("label"))
    return visit.redirect("/account", f"The token {visit.text('label')} is revoked.")


def _new(visit: PageRequest) -> str:
    if visit.password() != visit.password("password_again"):
        raise InputError("the two passwords differ; type them again")
    return visit.password()


NAVIGATION = [Link("Users", "/users", 90, Role.ADMIN)]
