"""What a publication is set up with."""

from dataclasses import dataclass
from pathlib import Path

from aisdata.exchange.writers import WRITERS
from aisdata.model.option import option
from aisdata.workflow.selection import Selection


@dataclass(frozen=True)
class PublicationOptions(Selection):
    """What is left out keeps its default, or in a change its value."""

    formats: tuple[str, ...] = option(f"{', '.join(WRITERS)}. Repeatable.", "F", (), "--format")
    folder: Path | None = option("Where its packages go. Made if missing.", "DIR", None, "--to")
    recipients: tuple[str, ...] = option(
        "Who gets it, for the record. Repeatable.", "TEXT", (), "--recipient"
    )
    lead_days: int | None = option(
        "Days ahead of the effective date: the office's 42, or 56 for major changes.", "DAYS"
    )
    first_cycle: str | None = option(
        "The first cycle to issue; else the next to take effect.", "YYNN", None, "--from"
    )
