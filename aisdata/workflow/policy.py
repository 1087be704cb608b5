"""Which evidence verifies which data."""

from collections.abc import Mapping
from enum import StrEnum

from aisdata.model.errors import InputError
from aisdata.model.vocabulary import Integrity


class Method(StrEnum):
    """A way of verifying. `own-` means by the person who entered the data."""

    ORIGIN_CRC = "origin-crc"
    SECOND_COPY = "second-copy"
    OWN_SECOND_COPY = "own-second-copy"
    SECOND_KEYING = "second-keying"
    OWN_SECOND_KEYING = "own-second-keying"
    SIGHTED = "sighted"
    RECOMPUTED = "recomputed"
    OWN_RECOMPUTED = "own-recomputed"

    def by(self, *, same_person: bool) -> "Method":
        return Method(f"own-{self}") if same_person else self


_CRITICAL = (Method.ORIGIN_CRC, Method.SECOND_COPY, Method.SECOND_KEYING, Method.RECOMPUTED)

DEFAULT_POLICY: Mapping[Integrity, tuple[Method, ...]] = {
    Integrity.ROUTINE: tuple(Method),
    Integrity.ESSENTIAL: tuple(Method),
    Integrity.CRITICAL: _CRITICAL,
}


def parse_methods(text: str) -> tuple[Method, ...]:
    names = text.lower().replace(",", " ").split()
    unknown = [name for name in names if name not in tuple(Method)]
    if unknown or not names:
        raise InputError(
            f"{text!r} is not a list of ways to verify; choose from: {', '.join(Method)}"
        )
    return tuple(method for method in Method if method in names)
