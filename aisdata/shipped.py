"""Where the layouts, migrations and auditor's script that ship with the program are."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries these inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent

FORMATS = _ROOT / "formats"
MIGRATIONS = _ROOT / "migrations"
BUNDLE_VERIFIER = _ROOT / "audit" / "verify_bundle.py"


@cache
def format_data(name: str) -> dict[str, Any]:
    """A TOML file of `formats/`. All callers share the result, so none may change it."""
    return tomllib.loads((FORMATS / f"{name}.toml").read_text(encoding="utf-8"))
