"""The ways to verify a batch, from one form, for the pages and the API alike."""

from contextlib import nullcontext

from aisdata.model.vocabulary import Role
from aisdata.web.forms import Form
from aisdata.workflow import verification, verification_ways
from aisdata.workflow.access import Actor


def verify_as_asked(actor: Actor, batch_id: int, form: Form) -> verification.Verification:
    actor.require(Role.VERIFIER)
    with form.delivery() if "file" in form.form else nullcontext() as copy:
        return verification_ways.verify(
            actor,
            batch_id,
            origin_crc=form.text("origin_crc").lower() == "true",
            against=copy,
            sighted=form.text("sighted") if "sighted" in form.form else None,
            recomputed=form.text("recomputed").lower() == "true",
            leave_out=form.texts("leave_out"),
            options=form.source_options(),
        )
