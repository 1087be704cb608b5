"""Files that appear under their names whole, or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from aisdata.model.errors import InputError

STAGING_PREFIX = ".aisdata-partial-"


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A scratch folder inside `folder`, and so on its disk. It is removed afterwards."""
    if not folder.is_dir():
        raise InputError(f"there is no folder {folder}; make it, or write elsewhere")
    scratch = Path(tempfile.mkdtemp(prefix=STAGING_PREFIX, dir=folder))
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def flush(path: Path) -> None:
    """Make a file, or a folder's list of names, survive a power cut."""
    if not path.is_dir():
        with path.open("rb+") as file:
            os.fsync(file.fileno())
        return
    with suppress(OSError):  # Windows cannot open a folder, and does not need to.
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def put_in_place(staged: Path, final: Path) -> None:
    flush(staged)
    staged.replace(final)
    flush(final.parent)


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A path to write to, which becomes `path` if the block ends well."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file")
    with staging(path.parent) as scratch:
        yield scratch / "partial"
        put_in_place(scratch / "partial", path)
