"""Which versions each package carried, and so who got them.

A bitmap keeps a package of a million points, however scattered, to 125 kB at most.
"""

import zlib
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sqlalchemy import Connection, select

from aisdata.model.errors import DamageError
from aisdata.store.chain import Step
from aisdata.store.publications import Package, read_packages
from aisdata.store.tables.publications import package_versions


@dataclass(frozen=True)
class Carriage:
    package: Package
    """With its `name`, `cycle`, `issued_at` and `recipients`."""
    version_ids: list[int]
    """Those of the versions asked about that it carried."""

    def as_json(self) -> dict[str, Any]:
        return self.package.as_json() | {"versions": self.version_ids}


def add_carried(step: Step, package_id: int, version_ids: ArrayLike) -> None:
    ids = np.asarray(version_ids, dtype=np.int64)
    bits = np.zeros(ids.max(initial=0) + 1, bool)
    bits[ids] = True
    bitmap = zlib.compress(np.packbits(bits).tobytes())
    step.add(package_versions, package_id=package_id, zlib_bitmap=bitmap)


def carried_ids(connection: Connection, package_id: int) -> NDArray[np.int64]:
    """The versions in a package, in order."""
    return np.flatnonzero(_bits(connection, package_id))


def packages_carrying(connection: Connection, version_ids: Collection[int]) -> list[Carriage]:
    """Every package that carried any of these versions, oldest first."""
    ids = np.unique(np.asarray(list(version_ids), dtype=np.int64))
    found = []
    for package in read_packages(connection):
        bits = _bits(connection, package.id)
        known = ids[(ids > 0) & (ids < len(bits))]
        if carried := known[bits[known]].tolist():
            found.append(Carriage(package, carried))
    return found


def _bits(connection: Connection, package_id: int) -> NDArray[np.bool_]:
    columns = package_versions.c
    stored = connection.scalar(select(columns.zlib_bitmap).where(columns.package_id == package_id))
    try:
        packed = np.frombuffer(zlib.decompress(stored or b""), np.uint8)
    except (zlib.error, TypeError):
        raise DamageError("package_versions is damaged; run `aisdata audit verify`") from None
    return np.unpackbits(packed).view(bool)
