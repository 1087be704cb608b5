"""What some tests need beyond the checkout. Without it they skip, except in CI, where they fail."""

import os
import shutil
from pathlib import Path

import pytest

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def lacking(what):
    if os.environ.get("AISDATA_TEST_ALL"):
        pytest.fail(f"needs {what}")
    pytest.skip(f"needs {what}", allow_module_level=True)


def shared(relative):
    """A real file or published table. Call it inside a test or fixture."""
    path = SHARED_DATA / relative
    if not path.exists():
        lacking(f"../shared/data/{relative}")
    return path


def program(name):
    return shutil.which(name) or lacking(f"the program {name}")
