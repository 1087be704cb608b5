"""Aeronautical data quality and integrity management.

What `__all__` names is the public Python API. All else in the package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from aisdata.model.errors import (
    AisdataError,
    DamageError,
    DeniedError,
    InputError,
    NotFoundError,
    RefusedError,
    StoreError,
)

if TYPE_CHECKING:
    from aisdata.python.files import advise, check, convert, crc, fit, measure, operations, seal
    from aisdata.python.office import Office, create_office, open_office

__version__ = "1.0.0"

__all__ = [
    "AisdataError",
    "DamageError",
    "DeniedError",
    "InputError",
    "NotFoundError",
    "Office",
    "RefusedError",
    "StoreError",
    "advise",
    "check",
    "convert",
    "crc",
    "create_office",
    "fit",
    "measure",
    "open_office",
    "operations",
    "seal",
]


def __getattr__(name: str) -> Any:
    """Load the API when it is first used, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'aisdata' has no attribute {name!r}")
    module = "office" if name.lower().endswith("office") else "files"
    return getattr(import_module(f"aisdata.python.{module}"), name)
