"""Lists a page at a time. Nothing is counted: one row more than a page says that there is more."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from starlette.requests import Request

from aisdata.model.errors import InputError

PAGE_ROWS = 50
LARGEST_OFFSET = 10**9


@dataclass(frozen=True)
class Pager:
    """Ask the use case for `limit=pager.fetch, offset=pager.offset`."""

    offset: int = 0
    limit: int = PAGE_ROWS
    parameter: str = "offset"

    @classmethod
    def of(cls, request: Request, parameter: str, limit: int) -> "Pager":
        text = request.query_params.get(parameter) or "0"
        if not (text.isdecimal() and int(text[:20]) <= LARGEST_OFFSET):
            raise InputError(f"{parameter} is {text!r}; give a number of rows to skip")
        return cls(int(text), limit, parameter)

    @property
    def fetch(self) -> int:
        return self.limit + 1

    def cut(self, everything: Sequence[Any]) -> Sequence[Any]:
        """What a fetch would give, of a list that is held whole."""
        return everything[self.offset : self.offset + self.fetch]

    def rows(self, fetched: Sequence[Any]) -> "Rows":
        rows = Rows(fetched[: self.limit])
        rows.pager, rows.more = self, len(fetched) > self.limit
        return rows


class Rows(list[Any]):
    """One page's rows, for a template's loop and for `ui.pager`."""

    pager: Pager
    more: bool
