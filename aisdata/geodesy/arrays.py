"""Numbers or arrays, made into arrays of one shape."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


def floats(*values: ArrayLike) -> list[Floats]:
    return list(np.broadcast_arrays(*(np.asarray(value, dtype=np.float64) for value in values)))


def wrapped_deg(angle_deg: Floats) -> Floats:
    """An angle in -180 to 180. One that is there already keeps every bit."""
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(angle_deg) <= 180, angle_deg, (angle_deg + 180) % 360 - 180)


def azimuth_range_deg(angle_deg: ArrayLike) -> Floats:
    """An angle from 0 up to, but never, 360."""
    # A tiny negative angle rounds to 360 the first time.
    return np.asarray(np.asarray(angle_deg, dtype=np.float64) % 360 % 360)
