"""Templates, their filters, and what every page has."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import HTMLResponse

from aisdata import __version__
from aisdata.model.clock import brief_text
from aisdata.model.errors import AisdataError
from aisdata.model.vocabulary import Role
from aisdata.model.words import counted
from aisdata.web.cookies import GUEST_COOKIE, NOTICE_COOKIE, cookie, set_cookie
from aisdata.web.parts import declared
from aisdata.web.site import site_of
from aisdata.web.wording import label, sentence, worded


@dataclass(frozen=True)
class Retry:
    """A form that was refused."""

    action: str
    form: FormData
    message: str


def distance_text(distance_m: float) -> str:
    if distance_m >= 10_000:
        return f"{distance_m / 1000:,.1f} km"
    return f"{distance_m:,.{3 if distance_m < 1 else 2 if distance_m < 100 else 0}f} m"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {
        "thousands": "{:,}".format,
        "when": lambda instant: brief_text(instant) if instant else "",
        "label": label,
        "worded": worded,
        "sentence": sentence,
        "distance": distance_text,
        "counted": counted,
        "figure": lambda number: "" if number is None else f"{number:.6f}".rstrip("0").rstrip("."),
    }
    return environment


class Frame:
    """What a template knows of the request, as `frame`."""

    version = __version__

    def __init__(self, request: Request) -> None:
        self._request = request
        self.path = quote(request.scope["path"])
        self.query = request.query_params
        self.retry: Retry | None = getattr(request.state, "retry", None)
        self.csrf = csrf_token(request)
        self.notices = site_of(request).logins.unsigned("notice", cookie(request, NOTICE_COOKIE))
        self.action = ""
        self.name = ""
        self.roles: tuple[Role, ...] = ()
        if actor := request.state.actor:
            with suppress(AisdataError):  # The page that reports a failure must not fail too.
                self.name, self.roles = actor.name, actor.require(Role.READER).roles
        self.links = [link for link in declared("NAVIGATION") if self.can(link.role)]

    def can(self, role: str) -> bool:
        """For what to offer. The use case decides what is allowed."""
        return role in self.roles or (role == Role.READER and bool(self.roles))

    def address(self, **changes: Any) -> str:
        """This page, with some of its query changed."""
        query = [(k, v) for k, v in self.query.multi_items() if k not in changes]
        query += [(k, v) for k, v in changes.items() if v]
        return f"{self.path}?{urlencode(query, doseq=True)}".removesuffix("?")

    def begin_form(self, action: str) -> str:
        self.action = action
        return ""

    @property
    def retried(self) -> FormData | None:
        """What was typed into the form being rendered, if it was refused."""
        return self.retry.form if self.retry and quote(self.retry.action) == self.action else None


def csrf_token(request: Request) -> str:
    ticket = request.state.ticket
    guest = getattr(request.state, "guest", "") or cookie(request, GUEST_COOKIE)
    return site_of(request).logins.signature("csrf", f"login {ticket.id}" if ticket else guest)


def fragment(frame: Frame, template: str, values: Mapping[str, Any]) -> Markup:
    environment = _environment()
    ui = environment.get_template("ui.html").make_module({"frame": frame})
    return Markup(environment.get_template(template).render(values, frame=frame, ui=ui))


def page_response(
    request: Request, template: str, values: Mapping[str, Any], status: int = 200
) -> HTMLResponse:
    frame = Frame(request)
    html = fragment(frame, template, values).encode(errors="replace")
    response = HTMLResponse(html, status)
    if frame.notices:
        set_cookie(request, response.headers, NOTICE_COOKIE, "")
    return response
