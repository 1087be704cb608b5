"""Lasting identities for new points."""

import os
from datetime import datetime

import numpy as np
import pyarrow as pa

_HEX_DIGITS = np.frombuffer(b"0123456789abcdef", dtype=np.uint8)
_DIGIT_PLACES = [place for place in range(36) if place not in (8, 13, 18, 23)]


def new_uuids(count: int, now: datetime) -> pa.Array:
    """UUIDs of version 7, in ascending order, so that their index grows only at its end."""
    octets = np.frombuffer(os.urandom(16 * count), dtype=np.uint8).reshape(count, 16).copy()
    octets[:, :6] = list(int(now.timestamp() * 1000).to_bytes(6))
    octets[:, 6] = octets[:, 6] & 0x0F | 0x70
    octets[:, 8] = octets[:, 8] & 0x3F | 0x80
    octets = octets[np.argsort(octets[:, 6:14].copy().view(">u8").ravel())]
    text = np.full((count, 36), ord("-"), dtype=np.uint8)
    text[:, _DIGIT_PLACES] = _HEX_DIGITS[np.dstack((octets >> 4, octets & 15)).reshape(count, 32)]
    return pa.array(text.view("S36").ravel(), pa.binary()).cast(pa.string())
