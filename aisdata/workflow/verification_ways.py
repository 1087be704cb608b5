"""Choosing among the ways to verify a batch."""

from collections.abc import Sequence
from pathlib import Path

from aisdata.model.errors import InputError
from aisdata.workflow.access import Actor
from aisdata.workflow.calculation.verifying import verify_by_recomputing
from aisdata.workflow.source_options import SourceOptions
from aisdata.workflow.verification import (
    Verification,
    verify_against_copy,
    verify_by_origin_crc,
    verify_by_sight,
)


def verify(
    actor: Actor,
    batch_id: int,
    *,
    origin_crc: bool = False,
    against: Path | None = None,
    sighted: str | None = None,
    recomputed: bool = False,
    leave_out: Sequence[str] = (),
    options: SourceOptions | None = None,
) -> Verification:
    """Verify in the one way that is given."""
    if [origin_crc, against is not None, sighted is not None, recomputed].count(True) != 1:
        raise InputError(
            "give one of --origin-crc, a second copy (--against), --sighted and --recomputed"
        )
    if leave_out and sighted is None:
        raise InputError("--leave-out goes with --sighted; the other ways judge each point")
    if options and options.given() and against is None:
        raise InputError("the options for reading a file go with --against")
    if against is not None:
        return verify_against_copy(actor, batch_id, against, options)
    if sighted is not None:
        return verify_by_sight(actor, batch_id, sighted, leave_out)
    if recomputed:
        return verify_by_recomputing(actor, batch_id)
    return verify_by_origin_crc(actor, batch_id)
