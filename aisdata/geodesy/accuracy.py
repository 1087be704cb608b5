"""The error budget: one accuracy in the terms of another, and errors combined.

Errors are taken as normal, with one sigma on every axis.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from aisdata.geodesy.arrays import Floats
from aisdata.model.errors import InputError

CONFIDENCE_PCT = 95
"""The level of every accuracy that states none, an operation's included."""


MAP_ERROR_M = 0.0005
"""How well a point is drawn and digitised, on the paper."""


def probability_pct(sigmas: float, dimensions: int) -> float:
    """The share of errors within this many sigmas, on a line, in a circle or in a sphere."""
    on_a_line = math.erf(sigmas / math.sqrt(2))
    tail = math.exp(-(sigmas**2) / 2)
    shares = {1: on_a_line, 2: 1 - tail, 3: on_a_line - math.sqrt(2 / math.pi) * sigmas * tail}
    if dimensions not in shares:
        raise InputError(f"an accuracy has 1, 2 or 3 dimensions, not {dimensions}")
    return 100 * shares[dimensions]


@cache
def coverage_factor(confidence_pct: float, dimensions: int) -> float:
    """How many sigmas hold this share of errors: 1.96, 2.45 and 2.80 for 95 %."""
    if not 0 < confidence_pct < 100:
        raise InputError(f"a confidence of {confidence_pct} % is not between 0 and 100")
    # Bisection, because importing scipy would take longer than checking a file.
    low, high = 0.0, 10.0
    for _ in range(60):
        middle = (low + high) / 2
        if probability_pct(middle, dimensions) < confidence_pct:
            low = middle
        else:
            high = middle
    return high


def at_confidence(
    accuracy_m: ArrayLike, from_pct: ArrayLike, to_pct: ArrayLike, dimensions: int
) -> Floats:
    """The same error at another level. A level that is unknown or impossible counts as 95 %."""
    ratio = _factors(to_pct, dimensions) / _factors(from_pct, dimensions)
    return np.asarray(np.asarray(accuracy_m, dtype=np.float64) * ratio)


def combined(*errors_m: ArrayLike) -> Floats:
    """The root sum of squares of independent errors at one level. Unknown (NaN) if any is."""
    return np.asarray(np.sqrt(sum(np.asarray(error, dtype=np.float64) ** 2 for error in errors_m)))


def map_accuracy_m(scale: int) -> float:
    """The best that a point digitised from a map at 1:`scale` can be."""
    return MAP_ERROR_M * scale


def _factors(confidence_pct: ArrayLike, dimensions: int) -> Floats:
    stated = np.asarray(confidence_pct, dtype=np.float64)
    levels = np.where((stated > 0) & (stated < 100), stated, CONFIDENCE_PCT)
    distinct, positions = np.unique(levels, return_inverse=True)
    factors = np.array([coverage_factor(float(level), dimensions) for level in distinct])
    return np.asarray(factors[positions].reshape(levels.shape))
