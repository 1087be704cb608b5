"""What every request passes before any route: who it is from, and how large it may be."""

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from aisdata.model.errors import AisdataError, DeniedError
from aisdata.web.cookies import LOGIN_COOKIE, cookie, is_secure, set_cookie
from aisdata.web.failures import failure_response
from aisdata.web.site import is_api, site_of
from aisdata.workflow.access import Actor

PUBLIC = ("/login", "/openapi.json")
_MB = 1 << 20
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; frame-src 'self'; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    # Also keeps one operator's entries from the next person at the same browser.
    "Cache-Control": "no-store",
}


class Gate:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        if scope["method"] == "HEAD":  # The server, which keeps its own scope, leaves out the body.
            scope = {**scope, "method": "GET"}
        request = Request(scope)
        request.state.actor = request.state.ticket = None
        begun = False

        async def send_guarded(message: Message) -> None:
            nonlocal begun
            if message["type"] == "http.response.start":
                begun = True
                _add_headers(request, MutableHeaders(scope=message))
            await send(message)

        try:
            if scope["path"] not in PUBLIC and not scope["path"].startswith("/static/"):
                await run_in_threadpool(_identify, request)
            if "\0" in scope["path"] or b"%00" in scope["query_string"]:
                raise HTTPException(400, "the address holds a NUL character; remove it")
            receive = _bounded(request, receive)
        except (AisdataError, HTTPException) as error:
            return await failure_response(request, error)(scope, receive, send_guarded)
        try:
            return await self.app(scope, receive, send_guarded)
        except Exception as error:
            if begun:
                raise
            request.state.form = None
            return await failure_response(request, error)(scope, receive, send_guarded)


def _identify(request: Request) -> None:
    site = site_of(request)
    try:
        if is_api(request):
            scheme, _, token = request.headers.get("authorization", "").partition(" ")
            if scheme.lower() != "bearer":
                raise DeniedError("send a token in the header Authorization: Bearer TOKEN")
            request.state.actor = site.logins.by_token(token)
        else:
            ticket = site.logins.resume(cookie(request, LOGIN_COOKIE))
            request.state.actor, request.state.ticket = Actor(site.store, ticket.name), ticket
    except DeniedError as error:
        raise HTTPException(401, str(error), {"WWW-Authenticate": "Bearer"}) from None


def _bounded(request: Request, receive: Receive) -> Receive:
    """Only somebody who is logged in may upload. The bytes are counted as they arrive."""
    uploading = request.headers.get("content-type", "").startswith("multipart/form-data")
    most_mb = site_of(request).options.max_upload_mb if uploading and request.state.actor else 1
    too_large = HTTPException(
        413, f"this is larger than the limit of {most_mb} MB; zip it, or use the command line"
    )
    stated = request.headers.get("content-length", "")
    if stated.isdecimal() and int(stated[:20]) > most_mb * _MB:
        raise too_large
    received = 0

    async def counted() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        if received > most_mb * _MB:
            raise too_large
        return message

    return counted


def _add_headers(request: Request, headers: MutableHeaders) -> None:
    if request.scope["path"].startswith("/static/"):
        headers["Cache-Control"] = "no-cache"
    for name, value in _HEADERS.items():
        headers.setdefault(name, value)
    if is_secure(request):
        headers["Strict-Transport-Security"] = "max-age=31536000"
    if ticket := request.state.ticket:
        set_cookie(request, headers, LOGIN_COOKIE, site_of(request).logins.text(ticket))
