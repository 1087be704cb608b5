"""The API, one subject a module. Each module's `router` is found and put under `/api/v1`.

    router = APIRouter(tags=["things"])

    @router.get("/things")
    def things(actor: Caller, paging: Paging) -> Page[Thing]:
        return paging.page(Thing, list_things(actor, limit=paging.fetch, offset=paging.offset))

with the names of `aisdata.web.calls`. Replies extend `Reply` and have the keys of the command's
`--json`; JSON bodies extend `Body`. The token is checked before any route. Let the use case's
errors rise: all become `{"ok": false, "error": "…", "code": "…"}`.
"""
