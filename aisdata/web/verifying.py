"""The three ways to verify a batch, from one form, for the pages and the API alike."""

from aisdata.model.errors import InputError
from aisdata.model.vocabulary import Role
from aisdata.web.forms import Form
from aisdata.workflow import verification
from aisdata.workflow.access import Actor


def verify_as_asked(actor: Actor, batch_id: int, form: Form) -> verification.Verification:
    actor.require(Role.VERIFIER)
    options, leave_out = form.source_options(), form.texts("leave_out")
    by_crc = form.text("origin_crc").lower() == "true"
    by_copy, by_sight = "file" in form.form, "sighted" in form.form
    if by_crc + by_copy + by_sight != 1:
        raise InputError("give one of origin_crc=true, file (a second copy) and sighted")
    if leave_out and not by_sight:
        raise InputError("leave_out goes with sighted; the other ways judge each point")
    if options.given() and not by_copy:
        raise InputError("the options for reading a file go with a second copy")
    if by_crc:
        return verification.verify_by_origin_crc(actor, batch_id)
    if by_sight:
        return verification.verify_by_sight(actor, batch_id, form.text("sighted"), leave_out)
    with form.delivery() as path:
        return verification.verify_against_copy(actor, batch_id, path, options)
