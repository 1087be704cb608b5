"""The quality loop is open to several roles."""

from collections.abc import Sequence

from aisdata.model.vocabulary import Role
from aisdata.workflow.access import Actor

WORKERS = (Role.OPERATOR, Role.VERIFIER, Role.APPROVER)
CHECKERS = (Role.VERIFIER, Role.APPROVER)


def held_role(actor: Actor, roles: Sequence[Role]) -> Role:
    """One of these that the actor holds; else the first, which the step will then ask for."""
    held = actor.require(Role.READER).roles
    return next((role for role in roles if role in held), roles[0])
