"""From what the file, the format and the user say to one route for each CRS of a batch."""

from collections.abc import Mapping
from typing import Any

import pyproj
from pyproj.database import get_database_metadata

from aisdata.geodesy import frames, selection
from aisdata.geodesy.operation import Operation
from aisdata.geodesy.options import ConversionOptions
from aisdata.geodesy.route import Route
from aisdata.geodesy.system import System, read_system
from aisdata.model.errors import InputError


def check_options(options: ConversionOptions) -> None:
    """Refuse a wrong CRS, frame or operation before any point is read."""
    if options.crs:
        read_system(options.crs)
    frames.target_frame(options)
    if options.plate or options.velocity:
        frames.Motion(options)


def refuse_contradiction(stated: str, options: ConversionOptions) -> None:
    if options.crs and not read_system(stated).same_as(read_system(options.crs)):
        raise InputError(
            f"the file says that its CRS is {read_system(stated).label}, but --crs is "
            f"{read_system(options.crs).label}; leave --crs out, or have the file corrected"
        )


def implied_crs(options: ConversionOptions) -> str:
    """The CRS that the named operations start from; empty for a local grid."""
    sources = [selection.source_of(name, options) for name in options.operation_names]
    first = sources[0]
    if first and all(other and other.same_as(first) for other in sources):
        return first.text
    operation = selection.operation_for(options.operation_names[0], first, options)
    if operation and operation.method.from_plane:
        return ""
    raise InputError(f"--operation {options.operation} does not name one CRS; give --crs as well")


def plan(crs: str, options: ConversionOptions, called_for: str | None, *, by_file: bool) -> Route:
    """`called_for` is the format's own operation, which yields to the user's."""
    system = read_system(crs) if crs else None
    names = options.operation_names or ([called_for] if called_for else [])
    found = [selection.operation_for(name, system, options) for name in names]
    named = [operation for operation in found if operation]
    if system and names and not named and not (by_file and system.is_wgs84):
        raise InputError(_wrong_datum(names, system, options))
    return Route(system, options, named or None)


def replan(source: Mapping[str, Any], options: ConversionOptions) -> Route:
    """The route that a record describes, with no choice left open."""
    system = read_system(source["crs"]) if source["crs"] else None
    named = [Operation(values, "the record") for values in source["operations"]]
    if system and not named and frames.targets(system, options):
        raise InputError(f"the record holds no operation for {system.label}; convert it anew")
    return Route(system, options, named)


def library_versions() -> dict[str, str | None]:
    return {
        "pyproj": pyproj.__version__,
        "proj": pyproj.proj_version_str,
        "epsg": get_database_metadata("EPSG.VERSION"),
    }


def _wrong_datum(names: list[str], system: System, options: ConversionOptions) -> str:
    source = selection.source_of(names[0], options)
    return (
        f"the operation {names[0]} starts from {source.label if source else 'another ellipsoid'}, "
        f"but the points are in {system.label}; choose one from `aisdata operations`"
    )
