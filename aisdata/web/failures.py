"""Every failure as one shape for programs, and as a page for people."""

import logging
from http import HTTPStatus
from typing import Any
from urllib.parse import quote, unquote, urlencode

from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import Message, Receive, Scope, Send

from aisdata.model import errors
from aisdata.web.rendering import Retry, page_response
from aisdata.web.site import is_api
from aisdata.workflow.importing import DeliveryRefusedError

_STATUSES = (
    (errors.NotFoundError, 404),
    (errors.InputError, 400),
    (errors.DeniedError, 403),
    (errors.RefusedError, 409),
    (errors.StoreError, 503),
)
CODES = {
    400: "invalid",
    401: "unauthenticated",
    403: "denied",
    404: "not-found",
    405: "method-not-allowed",
    409: "refused",
    413: "too-large",
    429: "throttled",
    500: "fault",
    503: "unavailable",
}
_PLAIN = {404: "there is nothing at this address", 405: "this address does not take that method"}
_log = logging.getLogger("aisdata")


def failure_response(request: Request, error: Exception) -> Response:
    status, message = _described(request, error)
    headers = error.headers if isinstance(error, HTTPException) else None
    if is_api(request) or request.headers.get("accept") == "application/json":
        code = "damaged" if isinstance(error, errors.DamageError) else CODES.get(status, "invalid")
        body: dict[str, Any] = {"ok": False, "error": message, "code": code}
        if isinstance(error, DeliveryRefusedError):
            body["findings"] = [finding.as_json() for finding in error.findings]
        return JSONResponse(body, status, headers)
    if status == 401:
        wanted = f"{quote(request.scope['path'])}?{request.url.query}".removesuffix("?")
        back = request.method == "GET" and wanted != "/"
        return RedirectResponse("/login" + back * f"?{urlencode({'next': wanted})}", 303)
    title = {403: "Not allowed", 404: "Not found", 500: "A fault"}.get(status, "Not done")
    values = {"heading": title, "message": message}
    response = page_response(request, "failure.html", values, status)
    response.headers.update(headers or {})
    if (form := getattr(request.state, "form", None)) and is_local(page := str(form.get("page"))):
        return _FormAgain(page, Retry(request.scope["path"], form, message), response)
    return response


def is_local(address: str) -> bool:
    """A path on this server, which no browser could take for another host."""
    plain = address.isascii() and address.isprintable() and "\\" not in address
    return plain and address.startswith("/") and not address.startswith("//")


def _described(request: Request, error: Exception) -> tuple[int, str]:
    for kind, status in _STATUSES:
        if isinstance(error, kind):
            return status, str(error).encode(errors="replace").decode()
    if isinstance(error, HTTPException):
        plain = error.detail == HTTPStatus(error.status_code).phrase
        return error.status_code, _PLAIN.get(error.status_code * plain, error.detail)
    if isinstance(error, RequestValidationError):
        faults = (f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors())
        return 400, "; ".join(faults).encode(errors="replace").decode()
    _log.error("%s %r failed", request.method, request.scope["path"], exc_info=error)
    return 500, "the server met a fault, and no step is left half done; its log has the details"


class _FormAgain(Response):
    """The page that a form came from, with the reason for its refusal and what was typed."""

    def __init__(self, page: str, retry: Retry, plain: Response) -> None:
        super().__init__()
        self.page, self.retry, self.plain = page, retry, plain

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path, _, query = self.page.partition("?")
        kept = ("type", "asgi", "http_version", "scheme", "server", "client")
        again = {name: scope[name] for name in kept if name in scope} | {
            "method": "GET",
            "path": unquote(path),
            "query_string": query.encode(),
            "headers": [each for each in scope["headers"] if not each[0].startswith(b"content-")],
            "state": {"retry": self.retry},
        }

        shown = False

        async def send_refused(message: Message) -> None:
            nonlocal shown
            if message.get("status") == 200:
                shown, message["status"] = True, self.plain.status_code
                message["headers"] += [h for h in self.plain.raw_headers if h[0] == b"retry-after"]
            if shown:
                await send(message)

        await scope["app"](again, receive, send_refused)
        if not shown:  # That page is gone, or leads elsewhere. The refusal must still be seen.
            await self.plain(scope, receive, send)
