"""One running server: its store, its options and what it remembers."""

from dataclasses import dataclass

from starlette.requests import HTTPConnection

from aisdata.store.database import Store
from aisdata.web.options import ServerOptions
from aisdata.web.shelf import Shelf
from aisdata.web.throttle import Throttle
from aisdata.workflow.logins import Logins

API = "/api/v1"


@dataclass(frozen=True)
class Site:
    store: Store
    options: ServerOptions
    logins: Logins
    throttle: Throttle
    shelf: Shelf


def site_of(request: HTTPConnection) -> Site:
    site: Site = request.app.state.site
    return site


def is_api(request: HTTPConnection) -> bool:
    return f"{request.scope['path']}/".startswith("/api/")
