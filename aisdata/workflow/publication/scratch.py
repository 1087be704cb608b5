"""The hidden folders in which packages are built, beside the place that they will take."""

import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path

from aisdata.model.errors import RefusedError
from aisdata.store.publications import Package
from aisdata.workflow.publication.schedule import Schedule
from aisdata.workflow.staging import ABANDONED_AFTER_S, STAGING_PREFIX


def new_scratch(package: Package, folder: Path) -> Path:
    if not folder.parent.is_dir():
        # More likely a share that is not mounted than a folder that should be made.
        raise RefusedError(
            f"there is no folder {folder.parent}. Mount or make it, or change the folder with "
            f"`aisdata publish set {package.publication} --to DIR`"
        )
    folder.mkdir(exist_ok=True)
    scratch = folder / f"{STAGING_PREFIX}{package.name}~{secrets.token_hex(4)}"
    scratch.mkdir()
    return scratch


def discard(scratch: Path) -> None:
    """Renamed first, so that no other run can put a half-deleted package in place."""
    with suppress(OSError):
        stem = scratch.name.partition("~")[0]
        shutil.rmtree(scratch.rename(scratch.with_name(f"{stem}~{secrets.token_hex(4)}")))


def sweep(schedule: Schedule) -> None:
    """Clear what other runs left: of a package that is in place, or a day old and unrecorded."""
    waiting = {package.name for package in schedule.unplaced}
    placed = {package.name for package in schedule.packages} - waiting
    pattern = f"{STAGING_PREFIX}{schedule.publication.name}-[0-9][0-9][0-9][0-9]*~*"
    with suppress(OSError):
        for scratch in list(Path(schedule.publication.folder).glob(pattern)):
            name = scratch.name.removeprefix(STAGING_PREFIX).partition("~")[0]
            old = time.time() - scratch.stat().st_mtime > ABANDONED_AFTER_S
            if name in placed or (old and name not in waiting):
                discard(scratch)
