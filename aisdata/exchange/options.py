"""The options that say how a file is to be read."""

from dataclasses import dataclass
from pathlib import Path

from aisdata.model.option import option


@dataclass(frozen=True)
class ReadOptions:
    """What a reader cannot tell from the file."""

    profile: str | None = option("A table profile: a shipped name or a TOML file.", "PROFILE")
    columns: tuple[str, ...] = option(
        "Read a table's column as this field. Repeatable.", "FIELD=HEADING", (), "--column"
    )
    encoding: str | None = option("The code page of a text file, such as cp1252.", "NAME")
    schema: Path | None = option("Validate XML against this schema, or folder of them.", "PATH")
    member: str | None = option("Which file of a zip archive to read.", "NAME")
    sheet: str | None = option("Which sheet of a workbook to read.", "NAME")
    height_unit: str | None = option("The unit of a table's lengths that state none.", "m|ft")
    decimal_mark: str | None = option("A table's decimal mark, to settle 1,513.", "point|comma")
    packed: bool = option(
        "A table's coordinates are DDDMMSS.ss, signed or without leading zeros.", default=False
    )
