"""Which operation each point takes. A choice, once made, holds for the rest of the batch."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from aisdata.geodesy import epsg, frames, geodesic, library
from aisdata.geodesy.area import WORLD, Area
from aisdata.geodesy.arrays import Floats, Mask, floats
from aisdata.geodesy.epsg import Candidate
from aisdata.geodesy.operation import Operation
from aisdata.geodesy.options import ConversionOptions
from aisdata.geodesy.system import System, read_system
from aisdata.model.errors import InputError

NOWHERE = -1


def candidates_for(source: System, options: ConversionOptions) -> list[Candidate]:
    """What may be chosen unasked, best first, with those that lack a grid."""
    if source.to_wgs84:
        return [Candidate.of(_from_definition(source))]
    targets, grids = frames.targets(source, options), options.operations_dir
    found = [each for target in targets for each in epsg.candidates(source, target, grids)]
    middle = floats(*Area.of(source.geodetic_crs.area_of_use).centre_deg)
    served = any(each.area.holds(middle[0], middle[1]) for each in found)
    if targets and targets[0].is_plain_wgs84 and not served:
        # Some modern datums are tied only to the ITRF.
        found += epsg.candidates(source, read_system(epsg.NEWEST_FRAME), grids)
    first_of_name: dict[str, Candidate] = {}
    return [each for each in found if first_of_name.setdefault(each.name, each) is each]


def operation_for(name: str, source: System | None, options: ConversionOptions) -> Operation | None:
    """The named operation, or None if it starts from another datum."""
    if epsg.is_code(name) and source:
        listed = [each for each in candidates_for(source, options) if each.name == name.upper()]
        if listed:
            return listed[0].build()
        found = epsg.by_code(name, source, frames.target_frame(options), options.operations_dir)
        if found and "+" in name and found.name != name.upper():
            raise InputError(f"{name} is not a chain that `aisdata operations` lists for this CRS")
        return found.build() if found else None
    operation = library.named_operation(name, options.operations_dir)
    return operation if source is None or operation.starts_from(source) else None


def source_of(name: str, options: ConversionOptions) -> System | None:
    """The CRS that a named operation says it starts from."""
    if epsg.is_code(name):
        return epsg.source_of(name)
    return library.named_operation(name, options.operations_dir).source


def ballpark(source: System) -> Operation:
    description = "the datum shift is ignored, which may be hundreds of metres"
    values = {"name": "ballpark", "description": description, "method": "null"}
    return Operation(values | {"crs": source.text, "area": WORLD.bounds})


class Selection:
    """Operations in order: a point takes the first whose area holds it.

    Candidates are only ever added at the end, so the same list gives the same result on replay.
    """

    def __init__(self, chosen: Sequence[Operation], candidates: Sequence[Candidate] = ()) -> None:
        self.chosen = list(chosen)
        self.assumptions: list[str] = []
        self._usable = [each for each in candidates if not each.missing_grids]
        self._lacking = [each for each in candidates if each.missing_grids]

    @property
    def area_text(self) -> str:
        if len(offered := self._usable or self.chosen) == 1:
            return f"the area of {offered[0].name} ({offered[0].area})"
        return (
            "the area of every operation for this CRS"
            if self._usable
            else (f"the areas of {' and '.join(each.name for each in offered)}")
        )

    def holds(self, latitude_deg: Floats, longitude_deg: Floats) -> Mask:
        areas = [each.area for each in self.chosen] + [each.area for each in self._usable]
        return np.asarray(np.any([area.holds(latitude_deg, longitude_deg) for area in areas], 0))

    def assign(
        self, latitude_deg: Floats, longitude_deg: Floats, epoch: float | None
    ) -> NDArray[np.intp]:
        """For each point its operation's place in `chosen`, or `NOWHERE`."""
        places = np.full(len(latitude_deg), NOWHERE)
        waiting, place = np.flatnonzero(np.isfinite(latitude_deg)), 0
        while waiting.size:
            north, east = latitude_deg[waiting], longitude_deg[waiting]
            if place == len(self.chosen) and not self._choose(north, east, epoch):
                break
            held = self.chosen[place].area.holds(north, east)
            places[waiting[held]] = place
            waiting, place = waiting[~held], place + 1
        return places

    def choose_for_anywhere(self) -> None:
        """Make sure of a first operation, for points that are let through outside every area."""
        if not self.chosen:
            self.chosen.append(max(self._usable, key=lambda each: each.area.size_deg2).build())

    def _choose(self, latitude_deg: Floats, longitude_deg: Floats, epoch: float | None) -> bool:
        """Add the best of the candidates that hold the most points."""
        held = [each.area.holds(latitude_deg, longitude_deg) for each in self._usable]
        counts = [int(mask.sum()) for mask in held]
        if not any(counts):
            return False
        best = counts.index(max(counts))
        operation = self._usable[best].build()
        self.chosen.append(operation)
        first = int(held[best].argmax())
        place = latitude_deg[first : first + 1], longitude_deg[first : first + 1]
        self.assumptions.append(
            f"No operation was named, so {operation.name} was chosen: {operation.description}, "
            f"accuracy {operation.accuracy_text}, for {operation.area}."
            + self._rivals(operation, place, epoch)
            + self._better_with_grid(self._usable[best], place)
        )
        return True

    def _rivals(self, chosen: Operation, place: tuple[Floats, Floats], epoch: float | None) -> str:
        """An area is only a box, so the choice may be a neighbouring country's."""
        result = chosen.to_wgs84(*place, epoch=epoch)[:2]
        rivals = [each.build() for each in self._usable if each.area.holds(*place).all()]
        distances_m = [
            geodesic.inverse(*result, *rival.to_wgs84(*place, epoch=epoch)[:2])[2].item()
            for rival in rivals
            if epoch is not None or not rival.is_time_dependent
        ]
        furthest_m = max((each for each in distances_m if not math.isnan(each)), default=0)
        if furthest_m < 0.05:
            return ""
        return f" Others differ by up to {furthest_m:.1f} m here; see `aisdata operations`."

    def _better_with_grid(self, chosen: Candidate, place: tuple[Floats, Floats]) -> str:
        for each in self._lacking:
            if each.accuracy_m < chosen.accuracy_m and each.area.holds(*place).all():
                grids = " and ".join(each.missing_grids)
                return f" {each.name} would give {each.accuracy_m:g} m, but needs {grids}."
        return ""


def _from_definition(source: System) -> Operation:
    parameters = [*source.to_wgs84, 0, 0, 0, 0]
    return Operation(
        {
            "name": "towgs84",
            "description": "the parameters in the definition of the CRS",
            "method": "helmert",
            "crs": source.text,
            "translation_m": parameters[:3],
            "rotation_arcsec": parameters[3:6],
            "scale_ppm": parameters[6],
            "convention": "position-vector",
            "area": source.area.bounds,
        }
    )
