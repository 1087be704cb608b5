"""What a bundle is about. The command line reads this, so it imports nothing heavy."""

from dataclasses import dataclass

from aisdata.model.option import option


@dataclass(frozen=True)
class BundleScope:
    """A point, a batch or a period. With none of them, everything."""

    point: str | None = option("One point's whole history.", "POINT")
    batch: int | None = option("One batch.", "BATCH")
    since: str | None = option("What was recorded from this cycle or date on.", "WHEN")
    until: str | None = option("What was recorded before this cycle or date.", "WHEN")
