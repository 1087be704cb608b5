"""What has gone out. Nothing here writes."""

from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from sqlalchemy import Connection, select

from aisdata.exchange.manifest import read_manifest
from aisdata.exchange.package import MANIFEST
from aisdata.model.digest import file_sha256
from aisdata.model.errors import DamageError, NotFoundError
from aisdata.store.publications import Package, placed_ids, read_packages
from aisdata.store.tables.points import points, versions
from aisdata.workflow.access import Actor
from aisdata.workflow.publication.setup import find_publication


def find_package(connection: Connection, name: str) -> Package:
    for package in read_packages(connection):
        if package.name.lower() == name.lower():
            return package
    raise NotFoundError(f"there is no package {name!r}; `aisdata publish list` shows them")


def list_packages(
    actor: Actor, name: str = "", limit: int | None = None, offset: int = 0
) -> list[dict[str, Any]]:
    """Those of a publication, or all, newest first."""
    with actor.publishing().reading() as connection:
        publication = find_publication(connection, name).name if name else None
        found, placed = read_packages(connection, publication), placed_ids(connection)
    return [each.as_json() | {"placed": each.id in placed} for each in found[::-1][offset:][:limit]]


def packages_of_point(actor: Actor, uuid: str) -> list[dict[str, Any]]:
    """Every package that carried a version of the point, newest first."""
    from aisdata.store.carriage import packages_carrying

    own = select(versions.c.id).join(points, points.c.id == versions.c.point_id)
    with actor.reading() as connection:
        version_ids = connection.scalars(own.where(points.c.uuid == uuid)).all()
        return [each.as_json() for each in reversed(packages_carrying(connection, version_ids))]


def show_package(actor: Actor, name: str) -> dict[str, Any]:
    """With its `files`, unless its folder has been moved or is on another host."""
    with actor.reading() as connection:
        package = find_package(connection, name)
    path, files = package.path / MANIFEST, []
    if path.is_file():
        _require_unchanged(path, package.manifest_sha256)
        own = {"name": MANIFEST, "size_bytes": path.stat().st_size}
        files = [*read_manifest(path)["files"], own | {"sha256": package.manifest_sha256}]
    return package.as_json() | {"files": files}


def issued_file(actor: Actor, package_name: str, file_name: str) -> Path:
    """A file of a package, if it is still as it went out."""
    package = show_package(actor, package_name)
    for entry in package["files"]:
        if entry["name"] == file_name:
            _require_unchanged(path := Path(package["path"]) / file_name, entry["sha256"])
            return path
    raise NotFoundError(f"{package['path']} has no file {file_name!r}")


def zip_package(actor: Actor, name: str, output: Path) -> str:
    """Pack a package's folder, if it is still as it went out. Returns a name for the archive."""
    package = show_package(actor, name)
    if not package["files"]:
        raise NotFoundError(f"{package['path']} is gone; `aisdata publish reissue` makes it again")
    with ZipFile(output, "w", ZIP_DEFLATED) as archive:
        for entry in package["files"]:
            _require_unchanged(path := Path(package["path"]) / entry["name"], entry["sha256"])
            archive.write(path, f"{package['package']}/{entry['name']}")
    return f"{package['package']}.zip"


def _require_unchanged(path: Path, sha256: str) -> None:
    if not path.is_file() or file_sha256(path) != sha256:
        raise DamageError(
            f"{path} has changed since it went out. Tell its recipients; `aisdata publish reissue` "
            "makes the package again"
        )
