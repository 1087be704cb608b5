"""Constructions against published geodesics, and their accuracy against simulation."""

import csv
import math

import numpy as np
import pytest
from pyproj import Geod

from aisdata.geodesy import constructions as c
from aisdata.geodesy.constructions import Place
from aisdata.geodesy.constructions_accuracy import circle_m, propagated_m
from aisdata.model.errors import RefusedError
from tests.needs import shared

GEOD = Geod(ellps="WGS84")
NM = 1852


def apart_m(one, other):
    return GEOD.inv(one[1], one[0], other[1], other[0])[2]


def reached(start, bearing_deg, distance_m):
    longitude, latitude, _ = GEOD.fwd(start[1], start[0], bearing_deg, distance_m)
    return Place(latitude, longitude)


def bearing_deg(start, end):
    return GEOD.inv(start[1], start[0], end[1], end[0])[0]


@pytest.fixture(params=["as published", "ending on the antimeridian"])
def lines(request):
    """Start, azimuth, length, end, azimuth there, and the start mirrored in the end's meridian.

    By symmetry the mirrored line has the same length and end, so all that is expected is published.
    """
    with shared("geodesy/geodesic_lines.csv").open() as file:
        rows = [[float(cell) for cell in row[:7]] for row in list(csv.reader(file))[1:]]
    found = []
    for lat1, lon1, azimuth1, lat2, lon2, azimuth2, length_m in rows:
        shift = 0 if request.param == "as published" else 180 - lon2
        start, end, mirror = (
            Place(lat, math.remainder(lon + shift, 360))
            for lat, lon in ((lat1, lon1), (lat2, lon2), (lat1, 2 * lon2 - lon1))
        )
        found.append((start, azimuth1, length_m, end, azimuth2, mirror))
    return found


def test_bearing_and_distance_reach_the_published_ends(lines):
    misses = [apart_m(c.bearing_and_distance(*line[:3]).place, line[3]) for line in lines]
    assert len(misses) == 50
    assert max(misses) < 1e-6


def test_an_extended_centreline_reaches_the_published_ends(lines):
    for start, azimuth_deg, length_m, end, _, _ in lines:
        if length_m <= c.REACH_M:
            opposite = reached(start, azimuth_deg + 180, 3000)
            assert apart_m(c.extended_centreline(start, opposite, length_m).place, end) < 1e-5


def test_crossings_and_arcs_meet_at_the_published_ends(lines):
    misses = []
    for start, azimuth_deg, length_m, end, end_deg, mirror in lines:
        if length_m > 9e6 or not 1 < end_deg % 90 < 89:
            continue
        radials = c.radials_crossing(start, azimuth_deg, mirror, -azimuth_deg, reach_m=9e6)
        assert radials.crossing_deg == pytest.approx(90 - abs(2 * end_deg % 180 - 90))
        meridian = [Place(end[0] + step, end[1]) for step in (-0.3, 0.5)]
        fixes = [
            radials,
            c.geodesics_crossing([start, reached(end, end_deg, 100)], meridian),
            c.arcs_crossing(start, length_m, mirror, length_m, "left" if end_deg < 90 else "right"),
            c.radial_and_arc(
                start, azimuth_deg, mirror, length_m, "far" if abs(end_deg - 90) > 45 else "near"
            ),
        ]
        misses += [apart_m(fix.place, end) for fix in fixes]
    assert len(misses) == 44
    assert max(misses) < 1e-6


@pytest.mark.parametrize("fix", [(89.99, 10), (90, 0), (-89.9, -170), (0, 180), (-16.8, -179.99)])
def test_constructions_hold_at_the_poles_and_the_antimeridian(fix):
    first, second = reached(fix, 20, 60_000), reached(fix, 95, 45_000)
    first_deg, second_deg = bearing_deg(first, fix), bearing_deg(second, fix)
    beyond = reached(fix, 200, 5000), reached(fix, 275, 7000)
    fixes = [
        c.radials_crossing(first, first_deg, second, second_deg),
        c.geodesics_crossing([first, beyond[0]], [second, beyond[1]]),
        c.radial_and_arc(first, first_deg, second, 45_000, "far"),
        c.arcs_crossing(first, 60_000, second, 45_000, "right"),
        c.runways_centre([(reached(fix, b, 1500), reached(fix, b + 180, 1500)) for b in (5, 80)]),
    ]
    assert max(apart_m(each.place, fix) for each in fixes) < 1e-5


A, B = Place(50, 8), Place(50, 9)  # 71.7 km apart


@pytest.mark.parametrize(
    ("construct", "words"),
    [
        (lambda: c.radials_crossing(A, 0, B, 0), "parallel"),
        (lambda: c.radials_crossing(A, 40, B, 40), "parallel"),
        (lambda: c.radials_crossing(A, 0, Place(51, 8), 180), "parallel"),
        (lambda: c.radials_crossing(A, bearing_deg(A, B), B, bearing_deg(B, A)), "parallel"),
        (lambda: c.radials_crossing(A, 45, B, 135), "behind the second"),
        (lambda: c.radials_crossing(A, 45, A, 90), "one place"),
        (lambda: c.geodesics_crossing([A, B], [B, A]), "parallel"),
        (lambda: c.geodesics_crossing([A, B], [Place(52, 8), Place(52, 9)]), "past the end"),
        (lambda: c.geodesics_crossing([A, A], [A, B]), "one place"),
        (lambda: c.radial_and_arc(A, 90, B, 10 * NM), "--choose near or --choose far"),
        (lambda: c.radial_and_arc(A, 0, B, 10 * NM), "does not cross"),
        (lambda: c.radial_and_arc(A, 270, B, 10 * NM), "points away"),
        (lambda: c.radial_and_arc(A, 90, A, 10 * NM, "near"), "once"),
        (lambda: c.radial_and_arc(A, 0, B, 71_695, "near"), "parallel"),
        (lambda: c.arcs_crossing(A, 30 * NM, B, 30 * NM), "--choose left gives 50.3"),
        (lambda: c.arcs_crossing(A, 10 * NM, B, 10 * NM, "left"), "too short"),
        (lambda: c.arcs_crossing(A, 90 * NM, B, 10 * NM, "left"), "inside"),
        (lambda: c.arcs_crossing(A, 10 * NM, B, 90 * NM, "left"), "inside"),
        (lambda: c.arcs_crossing(A, 35_848, B, 35_848, "left"), "parallel"),
        (lambda: c.bearing_and_distance(Place(90, 0), 10, 1000), "pole"),
    ],
)
def test_what_fixes_no_single_point_is_refused(construct, words):
    with pytest.raises(RefusedError, match=words):
        construct()


def test_an_arc_about_the_station_itself_needs_no_choice():
    fix = c.radial_and_arc(A, 77, A, 12 * NM)
    assert apart_m(fix.place, reached(A, 77, 12 * NM)) < 1e-6


def test_a_level_sight_rises_by_curvature_less_refraction():
    """The surveyor's rule: 0.0683 m times the square of the kilometres."""
    fix = c.polar_observation(Place(45, 8), 1000, 45, 3000, 90)
    assert fix.rise_m == pytest.approx(0.0683 * 9, abs=0.002)
    # A length at 1000 m is 157 parts in a million longer than on the ellipsoid.
    assert apart_m(fix.place, reached((45, 8), 45, 3000 * (1 - 157e-6))) < 0.002


def test_the_circle_of_a_round_and_of_a_flat_error():
    assert circle_m(np.eye(2)) == pytest.approx(2.4477, abs=1e-4)
    assert circle_m(np.diag([4.0, 0])) == pytest.approx(2 * 1.96, abs=1e-3)


SIMULATED = {
    "bearing and distance": (
        lambda at, seen: c.bearing_and_distance(at[0], seen["b"], seen["d"]),
        {0: (A, 10)},
        {"b": (70, 0.1), "d": (20_000, 15)},
    ),
    "near the pole, where north turns with the station": (
        lambda at, seen: c.bearing_and_distance(at[0], 70, 30_000),
        {0: (Place(89.95, 179), 10)},
        {},
    ),
    "radials at 14 degrees": (
        lambda at, seen: c.radials_crossing(at[0], seen["a"], at[1], seen["b"]),
        {0: (A, 10), 1: (B, 30)},
        {"a": (7, 0.01), "b": (353, 0.01)},
    ),
    "arcs": (
        lambda at, seen: c.arcs_crossing(at[0], seen["a"], at[1], seen["b"], "left"),
        {0: (A, 3), 1: (B, 30)},
        {"a": (40_000, 50), "b": (35_000, 50)},
    ),
    "centreline": (
        lambda at, seen: c.extended_centreline(at[0], at[1], 10 * NM),
        {0: (A, 0.3), 1: (reached(A, 80, 2500), 1)},
        {},
    ),
}


@pytest.mark.parametrize("case", SIMULATED)
def test_the_propagated_accuracy_holds_95_in_100_simulated_errors(case):
    solve, places, observations = SIMULATED[case]
    radius_m = propagated_m(solve, places, observations)
    truth = solve(*({key: v for key, (v, _) in each.items()} for each in (places, observations)))
    random, trials, inside = np.random.default_rng(84), 1000, 0
    for _ in range(trials):
        at = {}
        for key, (place, error_m) in places.items():
            north, east = random.normal(0, error_m / 2.4477, 2)
            at[key] = reached(place, math.degrees(math.atan2(east, north)), math.hypot(north, east))
        seen = {name: random.normal(v, error / 1.96) for name, (v, error) in observations.items()}
        inside += apart_m(solve(at, seen).place, truth.place) <= radius_m
    assert inside / trials == pytest.approx(0.95, abs=0.02)  # three sigmas of the count


def test_a_mean_is_no_better_than_its_best_parent_and_unknown_stays_unknown():
    def solve(at, _):
        return c.runways_centre([(at[0], at[1])])

    end = reached(A, 80, 2500)
    assert propagated_m(solve, {0: (A, 1), 1: (end, 1)}, {}) == 1
    assert math.isnan(propagated_m(solve, {0: (A, 1), 1: (end, math.nan)}, {}))
