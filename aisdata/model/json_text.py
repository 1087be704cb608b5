"""Results as JSON."""

from typing import Any

import orjson


def json_bytes(value: Any) -> bytes:
    """Paths become texts. The names of database columns, which subclass `str`, may be keys."""
    options = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS
    return orjson.dumps(value, default=str, option=options)
