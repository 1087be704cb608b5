"""Where a person's uploads and exports wait between two requests."""

import hashlib
import re
import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path

from aisdata.model.errors import NotFoundError

KEPT_S = 24 * 3600
MOST_KEPT = 20
_FOLDER = re.compile(r"[0-9a-f]{16}-[0-9a-f]{24}")


class Shelf:
    """Folders, each known by a random key and open to the person who made it."""

    def __init__(self, root: Path) -> None:
        self.root = root

    def add(self, owner: str) -> tuple[str, Path]:
        self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._sweep(owner)
        key = secrets.token_hex(12)
        (folder := self.root / f"{_prefix(owner)}-{key}").mkdir(mode=0o700)
        return key, folder

    def folder(self, owner: str, key: str) -> Path:
        name = f"{_prefix(owner)}-{key}"
        if not (_FOLDER.fullmatch(name) and (self.root / name).is_dir()):
            raise NotFoundError("that file is no longer kept; upload or export it again")
        return self.root / name

    def remove(self, folder: Path) -> None:
        shutil.rmtree(folder, ignore_errors=True)

    def _sweep(self, owner: str) -> None:
        with suppress(FileNotFoundError):  # Another request is sweeping too.
            ours = [path for path in self.root.iterdir() if _FOLDER.fullmatch(path.name)]
            made = {path: path.stat().st_mtime for path in ours}
            own = sorted(
                (p for p in made if p.name.startswith(_prefix(owner))), key=made.__getitem__
            )
            for path in made:
                if time.time() - made[path] > KEPT_S or path in own[: 1 - MOST_KEPT]:
                    self.remove(path)


def _prefix(owner: str) -> str:
    return hashlib.sha256(owner.encode()).hexdigest()[:16]
