import os
from pathlib import Path
from typing import Annotated

import typer

from aisdata.cli.frame import Json, Panel, command
from aisdata.cli.output import note, print_json, say
from aisdata.model.errors import InputError

_NAMES = "crc-32q, crc-16, crc-ccitt, crc-lan, crc-mls, crc-32 or crc-32-bzip2."


@command(Panel.FILES, "crc", "crc 480637N0163411E", "crc --file survey.csv --algorithm crc-ccitt")
def crc(
    text: Annotated[str | None, typer.Argument(help="A text, taken as UTF-8.")] = None,
    file: Annotated[Path | None, typer.Option(help="A file, taken byte for byte.")] = None,
    algorithm: Annotated[str, typer.Option(metavar="NAME", help=_NAMES)] = "crc-32q",
    as_json: Json = False,
) -> None:
    """Print the CRC of a text or a file."""
    from aisdata.exchange.manifest import file_blocks
    from aisdata.model.crc import crc_algorithm

    chosen = crc_algorithm(algorithm)
    if file is not None and text is None:
        value = chosen.text(file_blocks(file))
    elif file is None and text is not None:
        if os.path.isfile(text):  # noqa: PTH113 - unlike Path, it takes any text
            note(f"This is the CRC of the text {text!r}. For the file, write --file before it.")
        value = chosen.text([text.encode(errors="surrogateescape")])
    else:
        raise InputError("give either a text or --file FILE")
    if as_json:
        print_json({"algorithm": chosen.name, "crc": value})
    else:
        say(value)
