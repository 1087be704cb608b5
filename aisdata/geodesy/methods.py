"""The mathematics of each method that an operation can name."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pyproj import Transformer
from pyproj.exceptions import ProjError

from aisdata.geodesy import pipeline
from aisdata.geodesy.arrays import Floats, floats, wrapped_deg
from aisdata.geodesy.definition import Definition
from aisdata.geodesy.ellipsoid import WGS84, Ellipsoid
from aisdata.geodesy.system import read_system

Position = tuple[Floats, Floats, Floats]
"""Latitude and longitude in degrees from Greenwich, and ellipsoidal height in metres."""

Shift = Callable[[Floats, Floats, Floats, float], Position]
"""Takes a position and an epoch."""

CONVENTIONS = ("position-vector", "coordinate-frame")
MOLODENSKY_LIMIT_DEG = 89
_SMALL_ANGLE_ARCSEC = 300
_HIGHEST_POWER = 9


def _unmoved(latitude_deg: Floats, longitude_deg: Floats, height_m: Floats, _: float) -> Position:
    return latitude_deg, longitude_deg, height_m


@dataclass(frozen=True)
class Method:
    forward: Shift = _unmoved
    reverse: Shift | None = None
    pipeline: str = ""
    carries_height: bool = True
    from_plane: Callable[[Floats, Floats], tuple[Floats, Floats]] | None = None
    """Takes easting and northing straight to WGS 84, in place of the CRS's projection."""
    limit: str = "the method gives no result here"


def _null(_: Definition, __: Ellipsoid | None) -> Method:
    return Method(reverse=_unmoved, pipeline="+proj=noop")


def _helmert(given: Definition, ellipsoid: Ellipsoid | None) -> Method:
    return _through_geocentric(given, ellipsoid, f"+proj=helmert {_similarity(given, rates=True)}")


def _molodensky_badekas(given: Definition, ellipsoid: Ellipsoid | None) -> Method:
    pivot = _terms("px py pz", given.numbers("pivot_m", 3))
    step = f"+proj=molobadekas {_similarity(given, rates=False)} {pivot}"
    return _through_geocentric(given, ellipsoid, step)


def _similarity(given: Definition, *, rates: bool) -> str:
    rotation = given.numbers("rotation_arcsec", 3, 0)
    if np.abs(rotation).max() > _SMALL_ANGLE_ARCSEC:
        given.refuse(
            f"rotation_arcsec {rotation.tolist()} is no small angle; check its unit, and give a "
            "prime meridian in the CRS, not as a rotation"
        )
    terms = [
        _terms("x y z", given.numbers("translation_m", 3)),
        _terms("rx ry rz s", np.append(rotation, given.number("scale_ppm", 0))),
    ]
    if rates:
        shift_rate = given.numbers("translation_m_per_year", 3, 0)
        turn_rate = given.numbers("rotation_arcsec_per_year", 3, 0)
        every_rate = np.array([*shift_rate, *turn_rate, given.number("scale_ppm_per_year", 0)])
        rotation = np.append(rotation, turn_rate)
        if given.has("reference_epoch") or every_rate.any():
            terms.append(_terms("dx dy dz drx dry drz ds", every_rate))
            terms.append(f"+t_epoch={given.number('reference_epoch')!r}")
    if rotation.any() and not given.has("convention"):
        given.refuse(
            "there are rotations but no convention, and the wrong one costs tens of metres; "
            f"add convention = {' or '.join(map(repr, CONVENTIONS))}, as the source states"
        )
    convention = given.text("convention", CONVENTIONS[0], CONVENTIONS).replace("-", "_")
    return " ".join([*terms, f"+convention={convention}"])


def _through_geocentric(given: Definition, ellipsoid: Ellipsoid | None, step: str) -> Method:
    steps = [
        *pipeline.to_geocentric(_stated(given, ellipsoid)),
        step,
        *pipeline.inverted(pipeline.to_geocentric(WGS84)),
    ]
    return _of_pipeline(given, pipeline.joined(steps))


def _molodensky(given: Definition, ellipsoid: Ellipsoid | None) -> Method:
    local, translation_m = _stated(given, ellipsoid), given.numbers("translation_m", 3)
    abridged = " +abridged" if given.text("method").startswith("abridged") else ""

    def one_way(source: Ellipsoid, target: Ellipsoid, shift_m: Floats) -> str:
        changes = [target.semi_major_m - source.semi_major_m, target.flattening - source.flattening]
        terms = _terms("dx dy dz da df", np.append(shift_m, changes))
        step = f"+proj=molodensky {source.proj} {terms}{abridged}"
        return pipeline.joined([pipeline.TO_RADIANS, step, f"+inv {pipeline.TO_RADIANS}"])

    def away_from_poles(text: str) -> Shift:
        shift = _of_pipeline(given, text).forward
        return lambda latitude, *rest: shift(
            np.where(np.abs(latitude) <= MOLODENSKY_LIMIT_DEG, latitude, np.nan), *rest
        )

    there = one_way(local, WGS84, translation_m)
    return Method(
        away_from_poles(there),
        # As EPSG defines it: the same formula from WGS 84, with every sign reversed.
        away_from_poles(one_way(WGS84, local, -translation_m)),
        there,
        limit=f"Molodensky's formulas fail beyond {MOLODENSKY_LIMIT_DEG}°; use the method helmert",
    )


def _ntv2(given: Definition, _: Ellipsoid | None) -> Method:
    step = f'+proj=hgridshift +grids="{given.text("grid")}"'
    return _of_pipeline(
        given, pipeline.joined([pipeline.TO_RADIANS, step, f"+inv {pipeline.TO_RADIANS}"])
    )


def _pipeline(given: Definition, _: Ellipsoid | None) -> Method:
    return _of_pipeline(given, given.text("pipeline"))


def _of_pipeline(given: Definition, text: str) -> Method:
    grids = pipeline.grid_names(text)
    for name in grids:
        # That includes a grid marked optional by `@`, which PROJ would pass over in silence.
        if not pipeline.find_grid(name):
            given.refuse(f"the grid file {name} is missing; put it there or use another operation")
    try:
        transformer = Transformer.from_pipeline(text)
    except ProjError as error:
        given.refuse(f"PROJ cannot use the parameters or grid: {error}")

    def towards(direction: str) -> Shift:
        def shift(latitude: Floats, longitude: Floats, height: Floats, epoch: float) -> Position:
            epochs = np.full(latitude.shape, epoch)
            moved = transformer.transform(longitude, latitude, height, epochs, direction=direction)
            east, north, up = floats(*moved[:3])
            return north, wrapped_deg(east), up

        return shift

    return Method(
        towards("FORWARD"),
        towards("INVERSE"),
        text,
        pipeline.carries_height(text),
        limit="the point is outside its grid file" if grids else Method.limit,
    )


def _regression(given: Definition, _: Ellipsoid | None) -> Method:
    origin_deg, scale = given.numbers("origin_deg", 2), given.number("scale_per_deg")
    north, east = _powers(given, "latitude_arcsec"), _powers(given, "longitude_arcsec")
    up = _powers(given, "height_m") if given.has("height_m") else np.zeros((1, 1))
    polynomial = np.polynomial.polynomial.polyval2d

    def shift(latitude: Floats, longitude: Floats, height: Floats, _: float) -> Position:
        u, v = scale * (latitude - origin_deg[0]), scale * wrapped_deg(longitude - origin_deg[1])
        return (
            latitude + polynomial(u, v, north) / 3600,
            wrapped_deg(longitude + polynomial(u, v, east) / 3600),
            height + polynomial(u, v, up),
        )

    return Method(shift, carries_height=given.has("height_m"))


def _powers(given: Definition, key: str) -> Floats:
    terms = given.rows(key, "power of U, power of V, coefficient")
    if not np.isin(terms[:, :2], range(_HIGHEST_POWER + 1)).all():
        given.refuse(f"{key}: a power is a whole number from 0 to {_HIGHEST_POWER}")
    u_powers, v_powers = terms[:, :2].astype(int).T
    coefficients = np.zeros((u_powers.max() + 1, v_powers.max() + 1))
    np.add.at(coefficients, (u_powers, v_powers), terms[:, 2])
    return coefficients


def _plane(given: Definition, _: Ellipsoid | None) -> Method:
    origin, translation = given.numbers("origin", 2), given.numbers("translation", 2)
    matrix = given.rows("matrix", "from easting, from northing")
    if len(matrix) != 2:
        given.refuse("matrix has two rows: for the easting, then for the northing")
    target = read_system(given.text("target_crs"))
    if not (target.is_grid and target.is_wgs84):
        given.refuse(f"target_crs is {target.label}; give a map grid on WGS 84")

    def from_plane(easting: Floats, northing: Floats) -> tuple[Floats, Floats]:
        mapped = (np.stack([easting, northing], axis=-1) - origin) @ matrix.T + translation
        return target.from_grid(mapped[..., 0], mapped[..., 1])

    return Method(carries_height=False, from_plane=from_plane)


def _stated(given: Definition, ellipsoid: Ellipsoid | None) -> Ellipsoid:
    return ellipsoid or given.refuse("give crs, or ellipsoid, for the datum that it starts from")


def _terms(names: str, values: Floats) -> str:
    pairs = zip(names.split(), values.tolist(), strict=True)
    return " ".join(f"+{name}={value!r}" for name, value in pairs)


METHODS: dict[str, Callable[[Definition, Ellipsoid | None], Method]] = {
    "null": _null,
    "helmert": _helmert,
    "molodensky-badekas": _molodensky_badekas,
    "molodensky": _molodensky,
    "abridged-molodensky": _molodensky,
    "regression": _regression,
    "ntv2": _ntv2,
    "plane": _plane,
    "pipeline": _pipeline,
}
