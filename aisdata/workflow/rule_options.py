"""What `check` is told, where an import would ask the office's settings and the batch."""

from dataclasses import dataclass
from pathlib import Path

from aisdata.model.option import option


@dataclass(frozen=True)
class RuleOptions:
    boundary: Path | None = option("The area that points should lie in: a GeoJSON file.", "FILE")
    method: str | None = option("How it was surveyed, such as RTK GNSS.", "TEXT")
    thresholds: tuple[str, ...] = option(
        "Change a threshold of `aisdata rules`. Repeatable.", "NAME=VALUE", (), "--threshold"
    )
