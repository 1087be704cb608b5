"""Weighted least squares and its tests, for points that each give a few observations."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from aisdata.geodesy.arrays import Floats
from aisdata.model.errors import RefusedError

GLOBAL_RISK = 0.05
OUTLIER_RISK = 0.01
"""The chance of a false alarm in a whole sound fit, not in each observation."""

_WORST_CONDITION = 1e7
_UNCHECKED = 1e-6  # a redundancy number below this is zero but for rounding
_EXACT_M = 1e-4  # residuals below this are the rounding of the coordinates


@dataclass(frozen=True)
class GlobalTest:
    statistic: float
    limit: float

    @property
    def passed(self) -> bool:
        return self.statistic <= self.limit


class Adjustment:
    """`design` is (points, axes, unknowns); `observed_m` and `sigma_m` are (points, axes).

    Without `sigma_m` the weights are equal, and the residuals alone tell the noise.
    """

    def __init__(self, design: Floats, observed_m: Floats, sigma_m: Floats | None = None) -> None:
        self.design, self._observed_m = design, observed_m
        self._trusted = sigma_m is not None
        self._sigma_m = np.ones_like(observed_m) if sigma_m is None else sigma_m
        weighted = (design / self._sigma_m[..., None]).reshape(-1, design.shape[-1])
        self.redundancy = weighted.shape[0] - weighted.shape[1]
        norms = np.linalg.norm(weighted, axis=0)
        left, singular, right = np.linalg.svd(weighted / np.where(norms, norms, 1), False)
        if self.redundancy < 0 or singular[-1] * _WORST_CONDITION < singular[0]:
            raise RefusedError(
                "the common points do not determine every parameter; spread them over the "
                "whole area, or choose a simpler --model"
            )
        solver = right.T / singular / norms[:, None]
        self.parameters: Floats = solver @ (left.T @ (observed_m / self._sigma_m).ravel())
        self.residuals_m: Floats = observed_m - design @ self.parameters
        """Given minus transformed."""
        self.redundancy_numbers: Floats = 1 - (left**2).sum(axis=1).reshape(observed_m.shape)
        self._squares = float(((self.residuals_m / self._sigma_m) ** 2).sum())
        self.sigma0 = math.sqrt(self._squares / self.redundancy) if self.redundancy else math.nan
        """A factor on `sigma_m`, or metres if there is none."""
        factor = max(1.0, np.nan_to_num(self.sigma0)) if self._trusted else self.sigma0
        self.covariance: Floats = solver @ solver.T * factor**2

    @property
    def global_test(self) -> GlobalTest | None:
        if not (self._trusted and self.redundancy):
            return None
        return GlobalTest(self._squares, float(special.chdtri(self.redundancy, GLOBAL_RISK)))

    @property
    def reliability(self) -> Floats:
        """Pelzer's factor: 1 is fully checked by the other observations, NaN is not at all."""
        checked = self.redundancy_numbers > _UNCHECKED
        return np.asarray(np.where(checked, self.redundancy_numbers, np.nan) ** -0.5)

    def outlier_test(self) -> tuple[Floats, float]:
        """Each observation's statistic, and the limit. NaN where nothing can be tested."""
        normalised = np.abs(self.residuals_m) / self._sigma_m * self.reliability
        level = 1 - OUTLIER_RISK / normalised.size / 2
        if self._trusted:
            return normalised, float(special.ndtri(level))
        if self.redundancy < 2:
            return normalised * np.nan, math.nan
        # Student's t, with the noise estimated without the suspect.
        others = np.maximum((self._squares - normalised**2) / (self.redundancy - 1), _EXACT_M**2)
        return normalised / np.sqrt(others), float(special.stdtrit(self.redundancy - 1, level))

    def residuals_without(self, point: int) -> Floats:
        """Every residual when one point is left out of the fit. NaN if it cannot be spared."""
        kept = np.arange(len(self.design)) != point
        if self.redundancy < self.design.shape[1]:
            return self.residuals_m * np.nan
        try:
            rest = Adjustment(self.design[kept], self._observed_m[kept], self._sigma_m[kept])
        except RefusedError:
            return self.residuals_m * np.nan
        return np.asarray(self._observed_m - self.design @ rest.parameters)

    def prediction_m(self, axes: slice) -> float:
        """The distance within which 95 % of new points fall, on these axes.

        It allows for the errors of the parameters, and for how little few residuals can tell.
        """
        numbers, residuals_m = self.redundancy_numbers[:, axes], self.residuals_m[:, axes]
        freedom, dimensions = float(numbers.sum()), numbers.shape[1]
        if freedom < 0.5:
            return math.nan
        variance = (residuals_m**2).sum() / freedom * (2 - numbers.mean())
        return math.sqrt(variance * dimensions * special.fdtri(dimensions, freedom, 0.95))
