"""A person's request for a page, as a route sees it."""

from collections.abc import AsyncIterator
from typing import Annotated, Any

from fastapi import Depends
from markupsafe import Markup
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from aisdata.web.cookies import GUEST_COOKIE, NOTICE_COOKIE, cookie, set_cookie
from aisdata.web.forms import Form
from aisdata.web.paging import PAGE_ROWS, Pager
from aisdata.web.parts import declared
from aisdata.web.rendering import Frame, csrf_token, fragment, page_response
from aisdata.workflow.access import Actor
from aisdata.workflow.logins import same_secret

_LONGEST_NOTICE = 400
_MOST_NOTICES = 4  # A cookie holds 4,000 bytes.


class PageRequest(Form):
    def __init__(self, request: Request, form: FormData) -> None:
        super().__init__(request, form)
        self.actor: Actor = request.state.actor

    def page(self, template: str, /, **values: Any) -> Response:
        return page_response(self.request, template, values)

    def fragment(self, template: str, /, **values: Any) -> Markup:
        return fragment(Frame(self.request), template, values)

    def redirect(self, path: str, *notices: str) -> Response:
        """Go on to a page, which says what was done. Any further notices show as warnings."""
        response = RedirectResponse(path, 303)
        if notices:
            kept = [
                text.encode(errors="replace")[:_LONGEST_NOTICE].decode(errors="ignore")
                for text in notices[:_MOST_NOTICES]
            ]
            signed = self.site.logins.signed("notice", kept)
            set_cookie(self.request, response.headers, NOTICE_COOKIE, signed)
        return response

    def pager(self, parameter: str = "offset", limit: int = PAGE_ROWS) -> Pager:
        return Pager.of(self.request, parameter, limit)

    def panels(self, name: str, *subject: Any) -> list[Markup]:
        """What other modules add to this page."""
        loaded = ((panel, panel.load(self.actor, *subject)) for panel in declared(name))
        return [self.fragment(p.template, **values) for p, values in loaded if values is not None]


async def checked_visit(request: Request) -> AsyncIterator[PageRequest]:
    """Every page depends on this, so none can forget the check that a form is our own."""
    if request.method == "GET":
        yield PageRequest(request, FormData())
        return
    async with request.form(max_files=20) as form:
        visit = PageRequest(request, form)
        known = request.state.ticket or cookie(request, GUEST_COOKIE)
        foreign = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if foreign or not known or not same_secret(visit.text("csrf"), csrf_token(request)):
            raise HTTPException(403, "this form is out of date; open its page again")
        request.state.form = form
        yield visit


Visit = Annotated[PageRequest, Depends(checked_visit)]
