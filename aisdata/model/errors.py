"""Every error that aisdata raises on purpose. A message names the place, value and remedy."""


class AisdataError(Exception):
    """Base of all errors whose message is meant for the user."""


class InputError(AisdataError, ValueError):
    """Wrong usage, or a value or file that cannot be read. Exit status 2."""


class NotFoundError(InputError):
    """The named point, batch, user or other thing does not exist."""


class RefusedError(AisdataError):
    """The data has errors, or a rule refused the step. Exit status 1."""


class DeniedError(RefusedError):
    """The person is not logged in, or lacks the role."""


class DamageError(RefusedError):
    """Stored or written data is not what the audit trail says it should be."""


class StoreError(AisdataError):
    """The database is busy, full or out of reach. The step is whole or absent. Exit status 1."""
