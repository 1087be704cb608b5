"""The options of sealing, apart from it so that the command line starts quickly."""

from dataclasses import dataclass

from aisdata.exchange.options import ReadOptions
from aisdata.model.option import option
from aisdata.workflow.source_options import Defaults


@dataclass(frozen=True)
class SealOptions(ReadOptions, Defaults):
    """How to read the table. What they fill in is sealed with it."""

    crs: str | None = option("The table's coordinate system, such as EPSG:31467.", "CRS")
