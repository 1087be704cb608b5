import logging
import os
from contextlib import suppress
from contextvars import Context
from typing import Annotated

import typer

from aisdata.cli.frame import Database, Panel, command
from aisdata.cli.output import note
from aisdata.model.errors import InputError
from aisdata.web.options import ServerOptions

_LOOPBACK = ("127.0.0.1", "::1", "localhost")


@command(Panel.START, "serve", "serve", "serve --proxy 127.0.0.1 --secret-file login.secret")
def serve(
    options: ServerOptions,
    database: Database,
    run: Annotated[
        list[str] | None,
        typer.Option(metavar="JOB", help="Also repeat this job, under AISDATA_TOKEN. Repeatable."),
    ] = None,
) -> None:
    """Serve the office's pages, and the API under /api/v1."""
    from aisdata.store.database import Store
    from aisdata.web.app import create_app
    from aisdata.web.server import jobs_named, listening_socket, make_server, running
    from aisdata.workflow.access import log_in_by_token

    jobs, token = jobs_named(run or ()), os.environ.get("AISDATA_TOKEN", "")
    if jobs and not token:
        raise InputError("--run needs a token in AISDATA_TOKEN; make one with `aisdata token add`")
    if options.max_upload_mb < 1:
        raise InputError(f"--max-upload-mb is {options.max_upload_mb}; give 1 or more")
    logging.basicConfig(format="%(asctime)s %(message)s")
    with Store.open(database.location) as store, listening_socket(options) as listener:
        if jobs:
            log_in_by_token(store, token)
        server = make_server(create_app(store, options), options)
        if options.host not in _LOOPBACK and not options.proxy:
            note("Passwords will cross the network in the clear: see --proxy.", "yellow")
        host = f"[{options.host}]" if ":" in options.host else options.host
        note(f"Open http://{host}:{listener.getsockname()[1]} in a browser. Ctrl-C stops.")
        with running(jobs, lambda: log_in_by_token(store, token)), suppress(KeyboardInterrupt):
            # In a new context, so that requests do not report their progress to this terminal.
            Context().run(server.run, [listener])
