"""The application, put together from the modules of `pages` and `api`."""

import mimetypes
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi import Depends, FastAPI
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.staticfiles import StaticFiles

from aisdata import __version__
from aisdata.model.errors import AisdataError
from aisdata.store.database import Store
from aisdata.web.calls import Failure, caller
from aisdata.web.failures import failure_response
from aisdata.web.gate import Gate
from aisdata.web.options import ServerOptions
from aisdata.web.parts import modules
from aisdata.web.shelf import Shelf
from aisdata.web.site import API, Site
from aisdata.web.throttle import Throttle
from aisdata.web.visit import checked_visit
from aisdata.workflow.logins import Logins, secret_in


def create_app(store: Store, options: ServerOptions | None = None) -> FastAPI:
    options = options or ServerOptions()
    scratch = TemporaryDirectory(prefix="aisdata-", ignore_cleanup_errors=True)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with scratch:
            yield

    app = FastAPI(
        title="aisdata",
        version=__version__,
        summary="Aeronautical coordinates, with the proof of where each came from.",
        # The usual viewers load their scripts from another host.
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        lifespan=lifespan,
    )
    logins = Logins(store, secret_in(options.secret_file) if options.secret_file else None)
    shelf = Shelf(options.work_dir or Path(scratch.name))
    app.state.site = Site(store, options, logins, Throttle(), shelf)
    app.add_middleware(Gate)
    for failure in (AisdataError, HTTPException, RequestValidationError):
        app.add_exception_handler(failure, failure_response)
    # Windows may list another type, under which no browser would run the scripts.
    mimetypes.add_type("text/javascript", ".js")
    app.mount("/static", StaticFiles(directory=Path(__file__).parent / "static"))
    for module in modules("pages"):
        if router := getattr(module, "router", None):
            app.include_router(
                router, dependencies=[Depends(checked_visit)], include_in_schema=False
            )
    for module in modules("api"):
        app.include_router(
            module.router,
            prefix=API,
            dependencies=[Depends(caller)],
            responses={"default": {"model": Failure, "description": "Any failure"}},
        )
    return app
