"""The cyclic redundancy checks of the manual's section 6.4.1, and two that senders use."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache

import crcmod
from fastcrc import crc32

from aisdata.model.errors import InputError


@dataclass(frozen=True)
class CrcAlgorithm:
    """A CRC by its catalogue parameters."""

    name: str
    polynomial: int
    """With its top bit."""
    initial: int = 0
    reflected: bool = False
    final_xor: int = 0
    quick: Callable[..., int] | None = None
    """The same CRC by the processor's own instructions, for the two that cover bulk data."""

    @property
    def function(self) -> Callable[..., int]:
        """`function(data)` starts a CRC, and `function(data, crc)` goes on with one."""
        return self.quick or _function(self)

    def text(self, blocks: Iterable[bytes]) -> str:
        """The CRC of these blocks end to end, in upper-case hexadecimal."""
        crc = self.function(b"")
        for block in blocks:
            crc = self.function(block, crc)
        return f"{crc:0{(self.polynomial.bit_length() - 1) // 4}X}"


@cache
def _function(algorithm: CrcAlgorithm) -> Callable[..., int]:
    # crcmod's initial value is the CRC of no data, so it includes the final XOR.
    function: Callable[..., int] = crcmod.mkCrcFun(
        algorithm.polynomial,
        initCrc=algorithm.initial ^ algorithm.final_xor,
        rev=algorithm.reflected,
        xorOut=algorithm.final_xor,
    )
    return function


_ONES = 0xFFFFFFFF
CRC_32Q = CrcAlgorithm("crc-32q", 0x1814141AB, quick=crc32.aixm)
CRC_32_BZIP2 = CrcAlgorithm("crc-32-bzip2", 0x104C11DB7, _ONES, final_xor=_ONES, quick=crc32.bzip2)

# The manual gives polynomials only, so its five start from zero and are not reflected.
# Its LAN polynomial is misprinted; this is that of IEEE 802.3.
ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        CRC_32Q,
        CrcAlgorithm("crc-16", 0x18005),
        CrcAlgorithm("crc-ccitt", 0x11021),
        CrcAlgorithm("crc-lan", 0x104C11DB7),
        CrcAlgorithm("crc-mls", 0x18000631B),
        CrcAlgorithm("crc-32", 0x104C11DB7, _ONES, reflected=True, final_xor=_ONES),
        CRC_32_BZIP2,
    )
}


def crc_algorithm(name: str) -> CrcAlgorithm:
    """Find an algorithm however its name is punctuated: `CRC32Q`, `CRC-32/BZIP2`."""

    def bare(text: str) -> str:
        return "".join(filter(str.isalnum, text.lower()))

    for algorithm in ALGORITHMS.values():
        if bare(algorithm.name) == bare(name):
            return algorithm
    raise InputError(f"{name!r} is not a known CRC; use one of: {', '.join(ALGORITHMS)}")


def crc32q(data: bytes | str) -> str:
    """The CRC-32Q of bytes, or of a text as UTF-8, as eight hexadecimal digits."""
    return CRC_32Q.text([data.encode() if isinstance(data, str) else data])
