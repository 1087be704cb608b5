"""PROJ pipelines from longitude, latitude and height to the same, in degrees from Greenwich."""

import os
import re
from pathlib import Path

from pyproj import datadir

from aisdata.geodesy.ellipsoid import Ellipsoid
from aisdata.geodesy.system import System

TO_RADIANS = "+proj=unitconvert +xy_in=deg +xy_out=rad"

_GRIDS = re.compile(r'\+(?:\w*grids|file|model)=(?:"([^"]*)"|(\S+))')
_RATE = re.compile(r"\+(?:d[xyzs]|dr[xyz])=(\S+)")
_FLAT = re.compile(r"\+proj=(hgridshift|gridshift|geogoffset|tinshift|horner|pop)\b")


def steps_of(pipeline: str) -> list[str]:
    steps = [step.strip() for step in pipeline.removeprefix("+proj=pipeline").split("+step ")]
    return [step for step in steps if step and not step.startswith("+proj=noop")]


def joined(steps: list[str]) -> str:
    return " +step ".join(["+proj=pipeline", *steps]) if steps else "+proj=noop"


def inverted(steps: list[str]) -> list[str]:
    return [
        step.removeprefix("+inv ") if step.startswith("+inv ") else f"+inv {step}"
        for step in reversed(steps)
    ]


def to_geocentric(ellipsoid: Ellipsoid) -> list[str]:
    return [TO_RADIANS, f"+proj=cart {ellipsoid.proj}"]


def to_native(system: System) -> list[str]:
    """The steps to a geographic or geocentric CRS's own axes, unit and prime meridian."""
    if system.crs.is_geocentric:
        return to_geocentric(system.ellipsoid)
    steps = []
    if system.meridian_deg or system.degrees_per_unit != 1:
        scale = 1 / system.degrees_per_unit
        offset = -system.meridian_deg * scale
        steps.append(f"+proj=affine +xoff={offset!r} +s11={scale!r} +s22={scale!r}")
    if system.crs.axis_info[0].direction == "north":
        steps.append("+proj=axisswap +order=2,1")
    return steps


def is_time_dependent(pipeline: str) -> bool:
    return any(
        ("+proj=helmert" in step and any(map(float, _RATE.findall(step))))
        or ("+proj=deformation" in step and "+t_epoch" in step)
        or "+proj=defmodel" in step
        for step in steps_of(pipeline)
    )


def carries_height(pipeline: str) -> bool:
    """Whether the height that comes out is on the new ellipsoid."""
    return not _FLAT.search(pipeline)


def grid_names(pipeline: str) -> list[str]:
    return [
        name for quoted, bare in _GRIDS.findall(pipeline) for name in (quoted or bare).split(",")
    ]


def find_grid(name: str) -> Path | None:
    """The file that PROJ would open."""
    own = datadir.get_user_data_dir()  # type: ignore[attr-defined]
    folders = [own, *datadir.get_data_dir().split(os.pathsep)]
    return next((path for folder in folders if (path := Path(folder, name)).is_file()), None)
