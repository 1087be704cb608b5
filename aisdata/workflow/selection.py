"""Which points an export or a publication takes."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from aisdata.model.option import option
from aisdata.model.vocabulary import Kind

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Selection:
    """A point must meet every part that is given."""

    aerodromes: tuple[str, ...] = option(
        "Only this aerodrome. Repeatable.", "ID", (), "--aerodrome"
    )
    regions: tuple[str, ...] = option("Only this ICAO region. Repeatable.", "ID", (), "--region")
    kinds: tuple[str, ...] = option("Only this kind of point. Repeatable.", "KIND", (), "--kind")

    def checked(self) -> Self:
        """In the store's spelling."""
        return type(self)(
            tuple(name.strip().upper() for name in self.aerodromes),
            tuple(name.strip().upper() for name in self.regions),
            tuple(Kind.parse(name).value for name in self.kinds),
        )

    def of(self, points: "pd.DataFrame") -> "pd.DataFrame":
        parts = {"aerodrome": self.aerodromes, "region": self.regions, "kind": self.kinds}
        for column, wanted in parts.items():
            if wanted:
                points = points[points[column].isin(wanted)]
        return points
