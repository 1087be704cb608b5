"""Files that appear under their names whole, or not at all."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from aisdata.model.errors import InputError, RefusedError

STAGING_PREFIX = ".aisdata-partial-"
ABANDONED_AFTER_S = 24 * 3600


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A scratch folder inside `folder`, and so on its disk. It is removed afterwards."""
    if not folder.is_dir():
        raise InputError(f"there is no folder {folder}; make it, or write elsewhere")
    _sweep(folder)
    scratch = Path(tempfile.mkdtemp(prefix=STAGING_PREFIX, dir=folder))
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _sweep(folder: Path) -> None:
    """Clear what a killed process left. A package's folder, marked by `~`, may still be needed."""
    for scratch in folder.glob(f"{STAGING_PREFIX}*"):
        with suppress(OSError):
            if (
                "~" not in scratch.name
                and time.time() - scratch.stat().st_mtime > ABANDONED_AFTER_S
            ):
                shutil.rmtree(scratch)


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
def whole_file(path: Path, *, new: bool = False) -> Iterator[Path]:
    """A path to write to, which becomes `path` if the block ends well.

    A `new` file never takes the place of another.
    """
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file")
    if new and os.path.lexists(path):
        raise _taken(path)
    with staging(path.parent) as scratch:
        yield scratch / "partial"
        (_put_in_new_place if new else put_in_place)(scratch / "partial", path)


def _put_in_new_place(staged: Path, final: Path) -> None:
    flush(staged)
    try:
        final.hardlink_to(staged)  # Unlike a renaming, this fails if the name is taken.
    except OSError:
        if os.path.lexists(final):
            raise _taken(final) from None
        staged.rename(final)  # Not every disk has links.
    flush(final.parent)


def _taken(path: Path) -> RefusedError:
    return RefusedError(f"{path} exists already, and is not overwritten; name a new file")
