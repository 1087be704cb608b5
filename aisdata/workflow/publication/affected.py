"""Whether later decisions change what a package should hold. It looks at their points alone."""

from collections.abc import Collection

import numpy as np
from sqlalchemy import Connection, select

from aisdata.model.points import CHUNK_ROWS
from aisdata.store.batches import read_batch
from aisdata.store.carriage import carried_ids
from aisdata.store.decisions import Standing
from aisdata.store.publications import Package
from aisdata.store.tables.points import points, versions
from aisdata.store.timeline import approved_timeline, in_force
from aisdata.store.versions import version_links, versions_by_id
from aisdata.workflow.narrowing import narrowing
from aisdata.workflow.selection import Selection


def selection_of(package: Package) -> Selection:
    return Selection(**{part: tuple(names) for part, names in package.selection.items()})


def is_affected(connection: Connection, package: Package, batch_ids: Collection[int]) -> bool:
    selection, carried = selection_of(package), carried_ids(connection, package.id)
    own = versions.alias("own")
    for batch_id in batch_ids:
        ids = read_batch(connection, batch_id).version_ids
        for start in range(ids.start, ids.stop, CHUNK_ROWS):
            last = min(start + CHUNK_ROWS, ids.stop) - 1
            touched = select(own.c.point_id).where(own.c.id.between(start, last))
            links = version_links(connection, points.c.id.in_(touched), *narrowing(selection))
            if links.empty:
                continue
            standing = Standing(connection, links["batch_id"].unique().tolist())
            wanted = in_force(approved_timeline(links, standing), package.airac.effective_at).index
            held = links.index[np.isin(links.index, carried)]
            if len(held.difference(wanted)):
                return True
            lacking = versions_by_id(connection, wanted.difference(held))
            if len(selection.of(lacking[~lacking["withdrawn"]])):
                return True
    return False
