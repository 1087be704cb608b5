"""From a recipe and its parents to the values of a point. Nothing here touches the store."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from aisdata.geodesy import constructions
from aisdata.geodesy.accuracy import CONFIDENCE_PCT, combined
from aisdata.geodesy.budget import VERTICAL
from aisdata.geodesy.constructions import REACH_M, Fix, Place, along, baseline
from aisdata.geodesy.constructions_accuracy import Solver, propagated_m
from aisdata.geodesy.geoid import egm96_undulation_m
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.units import UAS_PER_DEGREE, UM_PER_FOOT, UM_PER_METRE
from aisdata.model.vocabulary import Kind, Origination
from aisdata.workflow.calculation import options
from aisdata.workflow.calculation.givens import Givens, Parent, Version

_HALF_THE_EARTH_M = 20_004_000
_LONGEST_SIGHT_M = 20_000
_TALLEST_POLE_M = 100
_NOT_SLANT = "DME distances were taken over the ellipsoid, not as slant ranges."


@dataclass(frozen=True)
class Solution:
    construction: str
    inputs: Mapping[str, str]
    parents: Mapping[str, Parent]
    values: dict[str, Any]
    """The columns of the point table that the construction gives."""
    crossing_deg: float | None
    assumptions: list[str]

    @property
    def text(self) -> str:
        """The recipe for people. It is the version's source text."""
        parts = [(role, parent.label) for role, parent in self.parents.items()]
        parts += sorted(self.inputs.items())
        return f"{self.construction}: " + "; ".join(
            f"{n.replace('_', ' ')} = {v}" for n, v in parts
        )


def solve(construction: str, inputs: Mapping[str, str], parents: Mapping[str, Version]) -> Solution:
    givens = Givens(inputs, parents)
    solver = _SOLVERS[options.construction_named(construction)](givens)
    places = {each.key: (each.place(), each.accuracy_m()) for each in givens.parents.values()}
    fix = solver(
        {key: place for key, (place, _) in places.items()},
        {name: value for name, (value, _) in givens.observations.items()},
    )
    unknown = {each.label: 0 for each in givens.parents.values() if math.isnan(each.accuracy_m())}
    if unknown:
        givens.assume(f"The accuracy is unknown, as it is for: {', '.join(unknown)}.")
    if fix.beyond_m > 0.001:
        givens.assume(f"A line was extended {fix.beyond_m:,.3f} m past its end to meet the other.")
    accuracy_um = _accuracy_um(propagated_m(solver, places, givens.observations))
    values = {
        "origination": Origination.CALCULATED.value,
        "latitude_uas": round(fix.place.latitude_deg * UAS_PER_DEGREE),
        "longitude_uas": round(fix.place.longitude_deg * UAS_PER_DEGREE),
        "accuracy_um": accuracy_um,
        "confidence_pct": accuracy_um and CONFIDENCE_PCT,
    }
    if fix.rise_m is not None:
        values |= _heights(givens, fix.rise_m) | {"origination": Origination.SURVEYED.value}
    return Solution(
        construction, inputs, givens.parents, values, fix.crossing_deg, givens.assumptions
    )


def _accuracy_um(accuracy_m: float) -> int | None:
    """Up to the millimetre, so that rounding improves nothing."""
    return None if math.isnan(accuracy_m) else max(1, math.ceil(round(accuracy_m * 1000, 2))) * 1000


def _bearing_distance(givens: Givens) -> Solver:
    station = givens.parent("station")
    givens.observe_bearing("bearing", station)
    givens.observe_distance("distance", _HALF_THE_EARTH_M)
    return lambda at, seen: constructions.bearing_and_distance(
        at[station.key], seen["bearing"], seen["distance"]
    )


def _radials(givens: Givens) -> Solver:
    first, second = givens.parent("station"), givens.parent("second_station")
    givens.observe_bearing("bearing", first)
    givens.observe_bearing("second_bearing", second)
    return lambda at, seen: constructions.radials_crossing(
        at[first.key], seen["bearing"], at[second.key], seen["second_bearing"]
    )


def _geodesics(givens: Givens) -> Solver:
    keys = [givens.parent(role).key for role in ("start", "end", "second_start", "second_end")]
    return lambda at, _: constructions.geodesics_crossing(
        [at[key] for key in keys[:2]], [at[key] for key in keys[2:]]
    )


def _radial_arc(givens: Givens) -> Solver:
    station, dme = givens.parent("station"), givens.parent("dme")
    givens.observe_bearing("bearing", station)
    givens.observe_distance("distance", REACH_M)
    givens.assume(_NOT_SLANT)
    choose = givens.choice("near", "far")
    return lambda at, seen: constructions.radial_and_arc(
        at[station.key], seen["bearing"], at[dme.key], seen["distance"], choose
    )


def _arcs(givens: Givens) -> Solver:
    first, second = givens.parent("dme"), givens.parent("second_dme")
    givens.observe_distance("distance", REACH_M)
    givens.observe_distance("second_distance", REACH_M)
    givens.assume(_NOT_SLANT)
    choose = givens.choice("left", "right")
    return lambda at, seen: constructions.arcs_crossing(
        at[first.key], seen["distance"], at[second.key], seen["second_distance"], choose
    )


def _centreline(givens: Givens) -> Solver:
    threshold, opposite = givens.parent("threshold"), givens.parent("opposite")
    givens.observe_distance("distance", REACH_M)
    return lambda at, seen: constructions.extended_centreline(
        at[threshold.key], at[opposite.key], seen["distance"]
    )


def _polar(givens: Givens) -> Solver:
    givens.unstated_error = math.nan
    station, backsight = givens.parent("station"), givens.parents.get("backsight")
    if ("bearing" in givens.inputs) == bool(backsight or "angle" in givens.inputs):
        raise InputError("give the direction one way: --bearing, or --backsight with --angle")
    if "bearing" in givens.inputs:
        givens.observe_bearing("bearing", station)
    else:
        backsight = givens.parent("backsight")
        givens.observe("bearing", givens.angle_deg("angle", 360), "bearing_error")
    givens.observe("zenith", givens.angle_deg("zenith", 180), "zenith_error")
    givens.observe_distance("distance", _LONGEST_SIGHT_M)
    height_m = _above_ellipsoid_m(station) + givens.length_m("instrument_height", _TALLEST_POLE_M)
    givens.assume(
        f"Refraction was taken as {constructions.REFRACTION}, and the plumb line as the "
        "ellipsoid's normal."
    )

    def solver(at: Mapping[int, Place], seen: Mapping[str, float]) -> Fix:
        here, bearing_deg = at[station.key], seen["bearing"]
        if backsight:
            bearing_deg += baseline(here, at[backsight.key], "the station and the backsight")[0]
        return constructions.polar_observation(
            here, height_m, bearing_deg, seen["distance"], seen["zenith"]
        )

    return solver


def _above_ellipsoid_m(station: Parent) -> float:
    """It only scales the distance, so EGM96 is good enough for any vertical datum."""
    if not math.isnan(height_m := station.metres("ellipsoidal_height_um")):
        return height_m
    if math.isnan(elevation_m := station.metres("elevation_um")):
        raise RefusedError(f"{station.label} has no elevation to observe from; enter it first")
    return elevation_m + float(egm96_undulation_m(*station.place()))


def _heights(givens: Givens, rise_m: float) -> dict[str, Any]:
    """A zenith angle is measured from the plumb line, so the rise is one of elevation."""
    station = givens.parent("station")
    rise_m += givens.length_m("instrument_height", _TALLEST_POLE_M)
    rise_m -= givens.length_m("target_height", _TALLEST_POLE_M)
    zenith_deg, zenith_error_deg = givens.observations["zenith"]
    slope_m, slope_error_m = givens.observations["distance"]
    level_m = slope_m * math.sin(math.radians(zenith_deg))
    error_m = combined(
        station.accuracy_m(VERTICAL),
        level_m * math.radians(zenith_error_deg),
        slope_error_m * math.cos(math.radians(zenith_deg)),
        givens.error("height_error"),
        constructions.refraction_m(level_m),  # as uncertain as it is large
    )
    accuracy_um, elevation_um = _accuracy_um(float(error_m)), station.value("elevation_um")
    return {
        "elevation_um": None
        if elevation_um is None
        else elevation_um + round(rise_m * 1000) * 1000,
        "vertical_datum": station.value("vertical_datum"),
        "ellipsoidal_height_um": None,
        "undulation_um": None,
        "vertical_accuracy_um": accuracy_um,
        "vertical_confidence_pct": accuracy_um and CONFIDENCE_PCT,
    }


def _reference_point(givens: Givens) -> Solver:
    """Its parents stand in pairs, the two ends of each runway."""
    ends = [(each.key, _displacement_m(givens, each)) for each in givens.parents.values()]

    def solver(at: Mapping[int, Place], _: Mapping[str, float]) -> Fix:
        def outer(end: int) -> Place:
            (key, displaced_m), (other, _) = ends[end], ends[end ^ 1]
            bearing_deg, _ = baseline(at[key], at[other], "the two ends of a runway")
            return along(at[key], bearing_deg, -displaced_m)[0]

        return constructions.runways_centre(
            [(outer(end), outer(end + 1)) for end in range(0, len(ends), 2)]
        )

    return solver


def _displacement_m(givens: Givens, end: Parent) -> float:
    """How far before a threshold its runway begins."""
    if end.version["kind"] != Kind.THRESHOLD:
        return 0.0
    for name, unit_um in (("displacement_m", UM_PER_METRE), ("displacement_ft", UM_PER_FOOT)):
        if (displaced_m := end.number(name) * unit_um / UM_PER_METRE) > 0:
            givens.assume(f"The runway begins {displaced_m:g} m before the displaced {end.label}.")
        if displaced_m >= 0:
            return displaced_m
    givens.assume("A threshold that states no displacement was taken as its runway's end.")
    return 0.0


_SOLVERS: dict[type[options.Construction], Callable[[Givens], Solver]] = {
    options.BearingDistance: _bearing_distance,
    options.Radials: _radials,
    options.Geodesics: _geodesics,
    options.RadialArc: _radial_arc,
    options.Arcs: _arcs,
    options.Centreline: _centreline,
    options.Polar: _polar,
    options.ReferencePoint: _reference_point,
}
