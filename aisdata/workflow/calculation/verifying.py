"""Verifying a calculated batch: each point is recomputed from its recorded, verified parents."""

import pandas as pd

from aisdata.model.errors import RefusedError
from aisdata.model.points import POSITION, point_label, point_table
from aisdata.model.units import UM_PER_METRE
from aisdata.model.vocabulary import Role
from aisdata.store.batches import Entry, batch_subject, read_batch
from aisdata.store.decisions import Outcome
from aisdata.workflow.access import Actor
from aisdata.workflow.calculation.givens import Version
from aisdata.workflow.calculation.lineage import Lineage
from aisdata.workflow.calculation.solving import solve
from aisdata.workflow.comparison import Difference, differences, distances_m
from aisdata.workflow.policy import Method
from aisdata.workflow.verification import Verification, awaiting_verification, record_verification

_MOST_RECIPES_SHOWN = 10
# Another machine or library release may round the last digit the other way.
_SAME_UM = 1000


def verify_by_recomputing(actor: Actor, batch_id: int) -> Verification:
    """A parent in the same batch is verified first, so this goes generation by generation."""
    with actor.step(Role.VERIFIER, "verify", batch_subject(batch_id)) as step:
        batch = read_batch(step.connection, batch_id)
        if batch.entry != Entry.CALCULATED:
            raise RefusedError(
                f"batch {batch_id} was not calculated, so there is nothing to recompute; "
                "`aisdata verify -h` shows the other ways"
            )
        method = Method.RECOMPUTED.by(same_person=actor.name in batch.entered_by)
        lineage = Lineage(step.connection)
        waiting = awaiting_verification(step.connection, batch).tolist()
        total = Verification(batch_id, method, unverified=len(waiting))
        untried = [lineage.versions[version_id] for version_id in waiting]
        shown = [f"Recipe of {point_label(v)}: {v['source_text']}" for v in untried]
        while ready := [version for version in untried if not _unfit_parent(lineage, version)]:
            found = {version["version"]: _differences(lineage, version) for version in ready}
            untried = [version for version in untried if version["version"] not in found]
            agreeing = [version_id for version_id, differing in found.items() if not differing]
            done = record_verification(
                step, batch, method, agreeing, reference="recomputed from verified parents"
            )
            for version_id in set(agreeing) - set(awaiting_verification(step.connection, batch)):
                lineage.versions[version_id]["status"] = Outcome.VERIFIED
            total.verified += done.verified
            total.unverified = done.unverified
            total.notes += done.notes
            total.differences += [each for differing in found.values() for each in differing]
        total.notes += [_unfit_parent(lineage, version) for version in untried]
        total.notes += shown[:_MOST_RECIPES_SHOWN]
        step.details = total.as_json() | {"differing": len(total.differences)}
        return total


def _unfit_parent(lineage: Lineage, version: Version) -> str:
    """Why a version cannot be verified yet, or nothing."""
    for _, parent in lineage.sources(version):
        if parent["status"] not in (Outcome.VERIFIED, Outcome.APPROVED):
            rejected = parent["status"] == Outcome.REJECTED
            remedy = " Reject it, and calculate it again." if rejected else ""
            return (
                f"{point_label(version)} stays unverified, as its parent {point_label(parent)} of "
                f"batch {parent['batch_id']} is {parent['status']}.{remedy}"
            )
    return ""


def _differences(lineage: Lineage, version: Version) -> list[Difference]:
    if not (recipe := lineage.recipes.get(version["version"])):
        raise RefusedError(f"{point_label(version)} has no recipe; run `aisdata audit verify`")
    parents = {source.role: parent for source, parent in lineage.sources(version)}
    values = solve(recipe.construction, recipe.inputs, parents).values
    for name, value in values.items():
        if name.endswith("_um") and None not in (value, version[name]):
            values[name] = version[name] if abs(value - version[name]) <= _SAME_UM else value
    stored, again = (
        point_table(pd.DataFrame([row], dtype=object)) for row in (version, version | values)
    )
    if distances_m(stored, again).item() <= _SAME_UM / UM_PER_METRE:
        again = again.assign(**stored[list(POSITION)])
    return differences(stored, again)
