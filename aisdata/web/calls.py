"""What the routes of the API are made with."""

from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Generic, Literal, TypeVar

from fastapi import Depends, Query
from fastapi.security import HTTPBearer
from pydantic import BaseModel, ConfigDict, Field
from starlette.requests import Request

from aisdata.model.errors import InputError
from aisdata.web.failures import CODES
from aisdata.web.forms import Form
from aisdata.web.paging import LARGEST_OFFSET, Pager
from aisdata.web.site import API
from aisdata.workflow.access import Actor
from aisdata.workflow.client_options import client_fields

Item = TypeVar("Item", bound=BaseModel)
_JSON_TYPES = {str: "string", int: "integer", float: "number", bool: "boolean"}
_FILE = {"type": "string", "format": "binary"}
DELIVERY_FIELDS: dict[str, dict[str, Any]] = {
    "file": _FILE,
    "beside": {"type": "array", "items": _FILE, "description": "Its checksum files or manifest."},
}


class Reply(BaseModel):
    """Keys that the use case gives and the model does not name are passed on."""

    model_config = ConfigDict(extra="allow", from_attributes=True)


class Body(BaseModel):
    """A misspelt key is refused, never ignored."""

    model_config = ConfigDict(extra="forbid")


class Finding(Reply):
    rule: str
    severity: Literal["error", "shortfall", "warning"]
    line: int | None
    ident: str
    field: str
    value: str
    message: str
    count: int = Field(description="How many records it stands for.")


class Failure(BaseModel):
    ok: Literal[False]
    error: str = Field(description="What is wrong, and what to do.")
    code: str = Field(description=f"One of: {', '.join(CODES.values())}, damaged.")
    findings: list[Finding] = Field([], description="Why a delivery was refused.")


class Page(BaseModel, Generic[Item]):
    items: list[Item]
    next_offset: int | None = Field(description="The offset of the next page; null at the end.")


@dataclass(frozen=True)
class CallPager(Pager):
    def page(self, model: type[Item], fetched: Sequence[Any]) -> Page[Item]:
        rows = self.rows(fetched)
        return Page(
            items=[model.model_validate(row) for row in rows],
            next_offset=self.offset + self.limit if rows.more else None,
        )


async def _paging(
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    offset: Annotated[int, Query(ge=0, le=LARGEST_OFFSET)] = 0,
) -> CallPager:
    return CallPager(offset, limit)


_BEARER = HTTPBearer(auto_error=False, description="A personal token: `aisdata token add`.")


async def caller(request: Request, _: Annotated[object, Depends(_BEARER)]) -> Actor:
    """The gate has checked the token. A misspelt filter must not give everything in silence."""
    known = {each["name"] for each in _operation(request).get("parameters", ())}
    _refuse_unknown("parameter", set(request.query_params), known)
    actor: Actor = request.state.actor
    return actor


def _operation(request: Request) -> dict[str, Any]:
    """The route's part of the OpenAPI document."""
    path = API + request.scope["route"].path_format.removeprefix(API)
    operation: dict[str, Any] = request.app.openapi()["paths"][path][request.method.lower()]
    return operation


def _refuse_unknown(what: str, given: set[str], known: set[str]) -> None:
    for name in sorted(given - known):
        raise InputError(f"there is no {what} {name!r}; there are: {', '.join(sorted(known))}")


def multipart(*options: type, **others: dict[str, Any]) -> dict[str, Any]:
    """The `openapi_extra` of a route that takes a `Multipart`: these options and other fields."""
    properties = dict(others)
    for name, (field, of_type) in (f for each in options for f in client_fields(each).items()):
        repeatable = {"type": "array", "items": {"type": "string"}}
        schema = repeatable if of_type is tuple else {"type": _JSON_TYPES[of_type]}
        properties[name] = {**schema, "description": field.metadata["help"]}
    content = {"multipart/form-data": {"schema": {"type": "object", "properties": properties}}}
    return {"requestBody": {"required": True, "content": content}}


async def _multipart(request: Request) -> AsyncIterator[Form]:
    schema = _operation(request)["requestBody"]["content"]["multipart/form-data"]["schema"]
    if request.headers.get("content-type", "").startswith("application/json"):
        raise InputError("send this as multipart/form-data, not as JSON")
    async with request.form(max_files=20) as form:
        _refuse_unknown("field", set(form), set(schema["properties"]))
        yield Form(request, form)


Caller = Annotated[Actor, Depends(caller)]
Paging = Annotated[CallPager, Depends(_paging)]
Multipart = Annotated[Form, Depends(_multipart)]
