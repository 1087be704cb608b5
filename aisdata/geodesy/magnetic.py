"""Magnetic variation by the World Magnetic Model, for whole columns.

The coefficients are pygeomag's. Its own sum takes one point at a time; a test holds ours equal.
"""

import importlib
import math

import numpy as np
from numpy.typing import ArrayLike

from aisdata.geodesy.arrays import Floats, floats
from aisdata.geodesy.ellipsoid import WGS84

_MODELS = {2010: "WMM_2010", 2015: "WMM_2015v2", 2020: "WMM_2020", 2025: "WMM_2025"}
_LIFE_YEARS = 5
_DEGREE = 12
_REFERENCE_RADIUS_M = 6_371_200.0
_BLACKOUT_NT = 2000.0  # in a weaker horizontal field a compass is of no use
_BLOCK = 8192  # keeps the working arrays in the processor's cache

_Coefficients = dict[tuple[int, int], tuple[float, ...]]


def magnetic_variation_deg(
    latitude_deg: ArrayLike,
    longitude_deg: ArrayLike,
    decimal_year: ArrayLike,
    height_m: ArrayLike = 0.0,
) -> Floats:
    """East is positive. NaN outside 2010 to 2030, and in the blackout zones at the poles."""
    given = floats(latitude_deg, longitude_deg, decimal_year, height_m)
    latitude, longitude, year, height = (values.ravel() for values in given)
    variation_deg = np.full(latitude.shape, np.nan)
    known = (np.abs(latitude) <= 90) & np.isfinite(longitude)
    for epoch, name in _MODELS.items():  # at a boundary the later model wins
        rows = np.flatnonzero(known & (year >= epoch) & (year <= epoch + _LIFE_YEARS))
        for start in range(0, len(rows), _BLOCK):
            block = rows[start : start + _BLOCK]
            variation_deg[block] = _variation_deg(
                _coefficients(name),
                latitude[block],
                longitude[block],
                height[block],
                year[block] - epoch,
            )
    return variation_deg.reshape(given[0].shape)


def _coefficients(name: str) -> _Coefficients:
    _, rows = getattr(importlib.import_module(f"pygeomag.wmm.{name.lower()}"), name)
    return {(n, m): tuple(values) for n, m, *values in rows}


def _variation_deg(
    model: _Coefficients, latitude_deg: Floats, longitude_deg: Floats, height: Floats, age: Floats
) -> Floats:
    latitude_deg = np.clip(latitude_deg, -89.999999, 89.999999)  # a pole has no north
    x, _, z = WGS84.geocentric_m(latitude_deg, 0, height).T
    radius_m = np.hypot(x, z)
    years = age[0] if (age == age[0]).all() else age
    north, east, down = _field_nt(
        model, z / radius_m, x / radius_m, np.radians(longitude_deg), radius_m, years
    )
    tilt = np.arctan2(z, x) - np.radians(latitude_deg)
    north = north * np.cos(tilt) - down * np.sin(tilt)
    usable = np.hypot(north, east) >= _BLACKOUT_NT
    return np.where(usable, np.degrees(np.arctan2(east, north)), np.nan)


def _field_nt(
    model: _Coefficients, sin: Floats, cos: Floats, longitude: Floats, radius_m: Floats, age: Floats
) -> tuple[Floats, Floats, Floats]:
    """North, east and down on the sphere, by Schmidt's semi-normalised Legendre functions."""
    north, east, down = np.zeros((3, len(sin)))
    falloff = [(_REFERENCE_RADIUS_M / radius_m) ** (n + 2) for n in range(_DEGREE + 1)]
    diagonal, diagonal_slope = np.ones_like(sin), np.zeros_like(sin)
    for m in range(_DEGREE + 1):
        if m:
            factor = math.sqrt(1 - 1 / (2 * m)) if m > 1 else 1.0
            diagonal_slope = factor * (cos * diagonal_slope - sin * diagonal)
            diagonal = factor * cos * diagonal
        cos_m, sin_m = np.cos(m * longitude), np.sin(m * longitude)
        value, slope = diagonal, diagonal_slope
        previous = previous_slope = np.zeros_like(sin)
        for n in range(max(m, 1), _DEGREE + 1):
            if n > m:
                a = (2 * n - 1) / math.sqrt(n * n - m * m)
                b = math.sqrt(((n - 1) ** 2 - m * m) / (n * n - m * m))
                slope, previous_slope = a * (sin * slope + cos * value) - b * previous_slope, slope
                value, previous = a * sin * value - b * previous, value
            g, h, g_rate, h_rate = model[n, m]
            g_now, h_now = g + g_rate * age, h + h_rate * age
            in_phase = falloff[n] * (g_now * cos_m + h_now * sin_m)
            north -= in_phase * slope
            east += falloff[n] * (m * g_now * sin_m - m * h_now * cos_m) * value
            down -= (n + 1) * in_phase * value
    return north, east / cos, down
