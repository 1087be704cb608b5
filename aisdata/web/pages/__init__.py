"""The pages, one subject a module. Each module is found automatically, and may declare:

    router = APIRouter()
    NAVIGATION = [Link("Publications", "/publications", order=55)]
    HOME_PANELS = [Panel("publications/home.html", load)]    # load(actor) -> values or None
    POINT_PANELS = [Panel("recipes/point.html", load)]       # load(actor, point) -> ...
    BATCH_PANELS = [Panel("recipes/batch.html", load)]       # load(actor, batch) -> ...
    JOBS = [Job("publish", "Issue what is due.", 60, run)]   # run(actor), by `serve --run publish`

with the classes of `aisdata.web.parts`. A route is a plain function of a `Visit`:

    @router.post("/things/{thing_id}/close")
    def close(visit: Visit, thing_id: int) -> Response:
        close_thing(visit.actor, thing_id, visit.text("reason"))
        return visit.redirect(f"/things/{thing_id}", f"Thing {thing_id} is closed.")

Login, the CSRF check and size limits come before any route. Let the use case's errors rise: the
form's page is shown again, with the message and what was typed. A GET must not write.
`aisdata.web.downloads` sends files and self-contained reports.

Templates go in `templates/SUBJECT/`, extend `base.html` and set `title`. They have the macros of
`templates/ui.html` as `ui`, and the filters of `aisdata.web.rendering`. A form that posts is
`{% call ui.form(action) %}`. No inline style or script runs; `static/app.css` has the classes.

Tests: see `tests/web/site.py`. Each route that is not a GET for every role needs a `WHO_MAY` line.
"""
