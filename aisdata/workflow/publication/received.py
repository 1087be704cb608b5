"""What a recipient may hand to `check`: a file, a package, its zip, or a folder of packages."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from aisdata.exchange import limits
from aisdata.exchange.package import MANIFEST
from aisdata.model.errors import InputError


def packages_in(folder: Path) -> list[Path]:
    """What a publication's folder holds. One with a file of its own is judged as a package."""
    try:
        inside = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError:
        return []
    return inside if all(path.is_dir() for path in inside) else []


@contextmanager
def package_folder(path: Path) -> Iterator[Path | None]:
    """The package that `path` is or holds, unpacked if need be; None for any other file."""
    if not (manifests := _zipped_manifests(path)):
        yield path if path.is_dir() else None
        return
    with TemporaryDirectory() as scratch:
        try:
            with zipfile.ZipFile(path) as archive:
                size_bytes = sum(member.file_size for member in archive.infolist())
                limits.check_unpacked(
                    path.name, size_bytes, path.stat().st_size, limits.UNPACKED_BYTES
                )
                archive.extractall(scratch)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise InputError(
                f"{path.name} cannot be unpacked ({error}); ask for it again"
            ) from None
        # Anything beside the package's folder is then part of what is judged, and fails it.
        [only, *more] = Path(scratch).iterdir()
        yield only if only.is_dir() and not more and len(manifests) == 1 else Path(scratch)


def _zipped_manifests(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            return [name for name in archive.namelist() if PurePosixPath(name).name == MANIFEST]
    except (OSError, zipfile.BadZipFile, ValueError, RuntimeError):
        return []  # The reader of files says what is wrong with it.
