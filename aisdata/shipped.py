"""Where the layouts, migrations and auditor's script that ship with the program are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries these inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent

FORMATS = _ROOT / "formats"
MIGRATIONS = _ROOT / "migrations"
BUNDLE_VERIFIER = _ROOT / "audit" / "verify_bundle.py"
