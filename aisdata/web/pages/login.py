"""Logging in and out."""

import logging
import secrets

from fastapi import APIRouter, Response
from starlette.background import BackgroundTask

from aisdata.model.errors import DeniedError
from aisdata.web.cookies import GUEST_COOKIE, LOGIN_COOKIE, cookie, set_cookie
from aisdata.web.failures import is_local
from aisdata.web.visit import PageRequest, Visit
from aisdata.workflow.access import Actor, log_in

router = APIRouter()
_log = logging.getLogger("aisdata")


@router.get("/login")
def login_page(visit: Visit, next: str = "/") -> Response:
    request = visit.request
    request.state.guest = cookie(request, GUEST_COOKIE) or secrets.token_hex(16)
    response = visit.page("login.html", next=next)
    set_cookie(request, response.headers, GUEST_COOKIE, request.state.guest)
    return response


@router.post("/login")
def login(visit: Visit) -> Response:
    actor = checked_password(visit, visit.text("name"), visit.password())
    visit.request.state.ticket = visit.site.logins.begin(actor)
    return visit.redirect(visit.text("next") if is_local(visit.text("next")) else "/")


def checked_password(visit: PageRequest, name: str, password: str) -> Actor:
    site, client = visit.site, visit.request.client
    address = client.host if client else ""
    try:
        with site.throttle.attempt(name, address, site.store.clock()):
            return log_in(site.store, name, password)
    except DeniedError:
        _log.warning("wrong password for %r from %s", name[:64], address)
        raise


@router.post("/logout")
def logout(visit: Visit) -> Response:
    state, logins = visit.request.state, visit.site.logins
    ticket, state.ticket = state.ticket, None
    logins.end(ticket)
    response = visit.redirect("/login", "You are logged out.")
    set_cookie(visit.request, response.headers, LOGIN_COOKIE, "")
    # After the reply, as the record may have to wait for an import.
    response.background = BackgroundTask(logins.record_end, ticket)
    return response
