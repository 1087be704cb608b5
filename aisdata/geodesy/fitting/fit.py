"""An operation estimated from common points, with its tests, its accuracy and its area."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import ConvexHull

from aisdata.geodesy import geodesic
from aisdata.geodesy.arrays import Floats, wrapped_deg
from aisdata.geodesy.fitting.adjustment import Adjustment
from aisdata.geodesy.fitting.common import common_points
from aisdata.geodesy.fitting.models import MODELS, Problem
from aisdata.geodesy.fitting.options import FitOptions
from aisdata.geodesy.operation import Operation, distributed
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Severity

AXES = ("north", "east", "up")

_NARROWEST = 0.05  # breadth over length of the control
_SHORTEST_M = 1.0
_MARGIN = 0.1  # of the control's length
_LEAST_MARGIN_M = 100.0
_ONE_STATION_M = 5000.0  # an aerodrome tied to a single station
_POORLY_CHECKED = 4.0  # Pelzer's factor at which a residual shows 6 % of a blunder


class Fit:
    """Fit the way from the `old` to the `new` point table. Points are paired by identifier."""

    def __init__(self, old: pd.DataFrame, new: pd.DataFrame, options: FitOptions) -> None:
        if options.model not in MODELS:
            raise InputError(f"{options.model!r} is not a model; use one of: {', '.join(MODELS)}")
        self.options = options
        self._points = points = common_points(old, new, options)
        self._problem = problem = MODELS[options.model](points, options.order)
        self.idents = points.idents
        self.assumptions = points.assumptions + ([problem.note] if problem.note else [])
        self.plan_m = _plan_m(*points.wgs84[:2])
        """Each point north and east of the first."""
        self._refuse_weak_geometry(problem)
        axes = problem.observed_m.shape[1]
        sigma_m = None if points.sigma_m is None else points.sigma_m[:, :axes]
        self.adjustment = adjustment = Adjustment(problem.design, problem.observed_m, sigma_m)
        self.parameters, self._definition = problem.solution(
            adjustment.parameters, adjustment.covariance
        )
        self.residuals_m = adjustment.residuals_m
        """Given minus transformed: north, east and, if the fit has heights, up."""
        self.leave_one_out_m = np.array([self._withheld_m(row) for row in range(len(self.idents))])
        """Each point's horizontal error under a fit to the others."""
        self.accuracy_m = self._accuracy_m(slice(0, 2))
        """At 95 %; NaN without redundancy."""
        self.vertical_accuracy_m = self._accuracy_m(slice(2, 3)) if axes == 3 else math.nan
        self.outlier, self.findings = "", self._warnings()
        self._test_for_outlier()

    @property
    def ok(self) -> bool:
        return all(finding.severity is not Severity.ERROR for finding in self.findings)

    def definition(self, name: str) -> dict[str, Any]:
        """The values of the operation's file. Refused while a point fails the outlier test."""
        if not self.ok:
            raise RefusedError(f"the fit gives no operation: {self.findings[0].message}")
        system = self._points.old_system
        values: dict[str, Any] = {
            "name": name,
            "description": f"{self.options.model} fitted to {len(self.idents)} common points",
            "crs": system.text if system else None,
            "accuracy_m": _known(self.accuracy_m),
            "vertical_accuracy_m": _known(self.vertical_accuracy_m),
            **self._definition,
            **self._area(),
        }
        if self.options.distribute:
            values["residuals"] = self._residual_rows(Operation(values, "the fit"))
        return {key: value for key, value in values.items() if value is not None}

    def operation(self, name: str = "fitted") -> Operation:
        return Operation(self.definition(name), "the fit")

    def report(self) -> dict[str, Any]:
        """Everything that the fit found, as JSON values; None where it could not tell."""
        adjustment, test = self.adjustment, self.adjustment.global_test
        statistics, limit = adjustment.outlier_test()
        points = [
            {
                "ident": ident,
                **{f"{a}_m": _known(m) for a, m in zip(AXES, self.residuals_m[row], strict=False)},
                "outlier_statistic": _known(np.fmax.reduce(statistics[row])),
                "reliability": _known(adjustment.reliability[row].max()),
                "leave_one_out_m": _known(self.leave_one_out_m[row]),
            }
            for row, ident in enumerate(self.idents)
        ]
        return {
            "ok": self.ok,
            "model": self.options.model,
            "parameters": [
                each._asdict() | {"deviation": _known(each.deviation, 12)}
                for each in self.parameters
            ],
            "points": points,
            "redundancy": adjustment.redundancy,
            "weighted": self._points.sigma_m is not None,
            "sigma0": _known(adjustment.sigma0),
            "global_test": test
            and {"statistic": test.statistic, "limit": test.limit, "passed": test.passed},
            "outlier": self.outlier or None,
            "outlier_limit": _known(limit),
            "reliability": _known(np.mean(adjustment.reliability**2 - 1)),
            "leave_one_out_rms_m": _known(np.sqrt(np.mean(self.leave_one_out_m**2))),
            "accuracy_m": _known(self.accuracy_m),
            "vertical_accuracy_m": _known(self.vertical_accuracy_m),
            "assumptions": self.assumptions,
            "findings": [finding.as_json() for finding in self.findings],
        }

    def _refuse_weak_geometry(self, problem: Problem) -> None:
        model, count = self.options.model, len(self.idents)
        if count < problem.least_points:
            raise RefusedError(
                f"{model} needs at least {problem.least_points} common points, and there are "
                f"{count}; add some, or choose a simpler --model"
            )
        if problem.least_points > 1:
            spread = np.linalg.svd(self.plan_m - self.plan_m.mean(axis=0), compute_uv=False)
            if spread[0] < _SHORTEST_M or (
                problem.needs_breadth and spread[1] < _NARROWEST * spread[0]
            ):
                shape = "in one place" if spread[0] < _SHORTEST_M else "nearly on one line"
                raise RefusedError(
                    f"the common points lie {shape}, which leaves {model} undetermined; check "
                    "them for a gross error, add points to the sides, or choose a simpler --model"
                )

    def _withheld_m(self, row: int) -> float:
        residuals_m = self.adjustment.residuals_without(row)[:, :2]
        error_m = residuals_m[row]
        if self.options.distribute and len(residuals_m) > 1:
            others = np.arange(len(residuals_m)) != row
            spread = distributed(self.plan_m[others], residuals_m[others], self.plan_m[[row]])
            error_m = error_m - spread[0]
        return float(np.hypot(*error_m))

    def _accuracy_m(self, axes: slice) -> float:
        predicted_m = self.adjustment.prediction_m(axes)
        if math.isnan(predicted_m + self._points.tie_m):
            return math.nan
        return math.ceil(max(predicted_m, self._points.tie_m, 0.001) * 1000) / 1000

    def _warnings(self) -> list[Finding]:
        messages = {}
        if not self.adjustment.redundancy:
            messages["fit-unchecked"] = (
                "there are no more observations than unknowns, so no blunder can show and the "
                "accuracy is unknown; add common points"
            )
        elif weak := [
            ident
            for ident, factors in zip(self.idents, self.adjustment.reliability, strict=True)
            if not factors.max() < _POORLY_CHECKED
        ]:
            messages["fit-unchecked"] = (
                f"the other points hardly check {', '.join(weak)}, so a blunder there would "
                "hide; add common points nearby"
            )
        if (test := self.adjustment.global_test) and not test.passed:
            messages["fit-global-test"] = (
                f"the residuals are {self.adjustment.sigma0:.1f} times what the stated accuracies "
                "allow; look for a blunder, a distorted network or too simple a model"
            )
        return [Finding(rule, Severity.WARNING, message) for rule, message in messages.items()]

    def _test_for_outlier(self) -> None:
        """Only the worst is named, as one blunder raises its neighbours' residuals too."""
        statistics, limit = self.adjustment.outlier_test()
        if not (statistics > limit).any():
            return
        row, axis = divmod(int(np.nanargmax(statistics)), statistics.shape[1])
        self.outlier = self.idents[row]
        size_m = self.residuals_m[row, axis] / self.adjustment.redundancy_numbers[row, axis]
        message = (
            f"it is about {size_m:+.3f} m {AXES[axis]} of where the other points put it "
            f"(test {statistics[row, axis]:.1f}, limit {limit:.1f}); correct it, or fit again "
            f"with --exclude {self.outlier}"
        )
        severity = Severity.WARNING if self.options.accept_outliers else Severity.ERROR
        self.findings.insert(0, Finding("fit-outlier", severity, message, ident=self.outlier))

    def _area(self) -> dict[str, Any]:
        """The control's convex hull and a margin: beyond it a fit is a guess."""
        length_m = float(np.ptp(self.plan_m, axis=0).max())
        margin_m = max(_MARGIN * length_m, _LEAST_MARGIN_M) if length_m else _ONE_STATION_M
        latitude, longitude = (angle[:, None] for angle in self._problem.place_deg)
        north, east, _ = geodesic.forward(latitude, longitude, np.arange(0, 360, 45), margin_m)
        east = longitude[0] + wrapped_deg(east - longitude[0])
        ring = np.stack([north.ravel(), east.ravel()], axis=-1).round(6)
        hull = ring[ConvexHull(ring).vertices]
        west_east = wrapped_deg(np.array([hull[:, 1].min(), hull[:, 1].max()])).round(6).tolist()
        south_north = [float(hull[:, 0].min()), float(hull[:, 0].max())]
        hull[:, 1] = wrapped_deg(hull[:, 1]).round(6)
        return {
            "area": [west_east[0], south_north[0], west_east[1], south_north[1]],
            "area_name": "around the common points",
            "boundary": hull.tolist(),
        }

    def _residual_rows(self, bare: Operation) -> list[list[float]]:
        """Each point as the bare model puts it, and the true north and east to its new place."""
        old = self._points.old
        if bare.method.from_plane:
            fitted = bare.method.from_plane(old.easting, old.northing)
        else:
            fitted = bare.to_wgs84(*self._problem.place_deg, self._problem.height_m)[:2]
        azimuth_deg, _, distance_m = geodesic.inverse(*fitted, *self._points.wgs84[:2])
        columns = [angle.round(10) for angle in fitted]
        columns += [part.round(5) for part in _north_east_m(azimuth_deg, distance_m).T]
        return list(np.stack(columns, axis=-1).tolist())


def _plan_m(latitude_deg: Floats, longitude_deg: Floats) -> Floats:
    azimuth_deg, _, distance_m = geodesic.inverse(
        latitude_deg[0], longitude_deg[0], latitude_deg, longitude_deg
    )
    return _north_east_m(azimuth_deg, distance_m)


def _north_east_m(azimuth_deg: Floats, distance_m: Floats) -> Floats:
    azimuth = np.radians(azimuth_deg)
    return np.stack([distance_m * np.cos(azimuth), distance_m * np.sin(azimuth)], axis=-1)


def _known(value: Any, decimals: int = 4) -> float | None:
    return round(float(value), decimals) + 0.0 if math.isfinite(value) else None
