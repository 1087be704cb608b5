"""A received file, whatever it is packed in."""

from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO


@dataclass(frozen=True)
class Source:
    """A received file."""

    path: Path

    @property
    def name(self) -> str:
        """What messages call it."""
        return self.path.name

    def open(self) -> BinaryIO:
        """The unpacked bytes from their start, exactly as sent. May be called again."""
        if self.path.suffix == ".gz":
            import gzip

            return gzip.open(self.path)  # type: ignore[return-value]
        return self.path.open("rb")
