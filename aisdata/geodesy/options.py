"""The options that say how a file's coordinates reach WGS 84."""

import re
from dataclasses import dataclass
from pathlib import Path

from aisdata.model.errors import InputError
from aisdata.model.option import option

# PROJ opens the files that these name, in a PROJ string or inside WKT or PROJJSON.
_NAMES_FILE = re.compile(
    r"(grids?|init|file|model)\s*=|parameterfile|geoid_?model|proj4_grids|\bfile\b|\\u",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class ConversionOptions:
    """What a conversion cannot tell from the file."""

    crs: str | None = option(
        "The file's coordinate system: EPSG:31467, a name, WKT or a PROJ string.", "CRS"
    )
    operation: str | None = option(
        "The way to WGS 84: EPSG:1777, a name or a TOML file. Several, by commas, apply by area.",
        "OPERATION",
    )
    operations_dir: Path | None = option(
        "A folder of the office's named operations and grid files.", "DIR"
    )
    allow_outside_area: bool = option(
        "Convert points outside the operation's area, with unknown accuracy.", default=False
    )
    allow_ballpark: bool = option(
        "Where no operation is known, ignore the datum shift, with unknown accuracy.", default=False
    )
    map_scale: int | None = option("The points were digitised from a map at 1:N.", "N")
    epoch: float | None = option("When the coordinates hold, as a decimal year.", "YEAR")
    target_frame: str | None = option(
        "The realisation of WGS 84 to convert to, such as ITRF2020 or ETRF2000.", "FRAME"
    )
    target_epoch: float | None = option("The epoch to move the points to.", "YEAR")
    plate: str | None = option("Move points to the target epoch with this plate: EURA.", "PLATE")
    velocity: str | None = option(
        "Move points to the target epoch at this velocity in mm a year; or 'own' for each row's.",
        "EAST,NORTH,UP",
    )
    geoid: Path | None = option("A geoid grid (GTX or GeoTIFF) to use in place of EGM96.", "FILE")
    height_offset: str | None = option(
        "Take elevations on this national datum to EGM96 by adding the offset.", "DATUM=METRES"
    )
    height_model_accuracy: float | None = option(
        "The accuracy at 95 % of --geoid or --height-offset; unknown if not given.", "METRES"
    )
    replay: Path | None = option(
        "Convert exactly as this JSON record of a conversion says.", "FILE"
    )

    @property
    def operation_names(self) -> list[str]:
        return [name.strip() for name in (self.operation or "").split(",") if name.strip()]

    @property
    def operation_files(self) -> list[str]:
        """Files on this machine that `operation` names. A server takes none from its clients."""
        return [name for name in self.operation_names if name.lower().endswith(".toml")]

    def check(self) -> None:
        """Refuse values that no conversion could use."""
        limits = (
            ("--epoch", self.epoch, 1900, 2100, "a decimal year such as 2026.5"),
            ("--target-epoch", self.target_epoch, 1900, 2100, "a decimal year such as 2026.0"),
            ("--map-scale", self.map_scale, 1, 10**8, "the N of 1:N, such as 25000"),
            ("--height-model-accuracy", self.height_model_accuracy, 0, 1000, "metres"),
        )
        for flag, value, least, most, wanted in limits:
            if value is not None and not least <= value <= most:
                raise InputError(f"{flag} is {value}; give {wanted}")
        if self.operation and not self.operation_names:
            raise InputError(f"--operation is {self.operation!r}; give a code, a name or a file")
        if self.operations_dir and not self.operations_dir.is_dir():
            raise InputError(f"--operations-dir is {self.operations_dir}, which is not a folder")


def names_file(definition: str | None) -> bool:
    return bool(_NAMES_FILE.search(definition or ""))
