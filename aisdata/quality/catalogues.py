"""Where a catalogue's text comes from."""

from pathlib import Path

from aisdata.model.errors import InputError
from aisdata.shipped import FORMATS

DEFAULT_CATALOGUE = "icao"
SHIPPED_CATALOGUES = (DEFAULT_CATALOGUE, "eurocontrol")


def catalogue_text(name_or_path: str) -> str:
    """The TOML of a shipped catalogue, or of an office's own file."""
    name = name_or_path.lower()
    shipped = name in SHIPPED_CATALOGUES
    path = FORMATS / "catalogues" / f"{name}.toml" if shipped else Path(name_or_path)
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"the catalogue {path} is not UTF-8 text; save it as UTF-8") from None
    except OSError as error:
        raise InputError(
            f"the catalogue {name_or_path!r} cannot be read ({error.strerror}); "
            f"use {', '.join(SHIPPED_CATALOGUES)} or the path of a TOML file"
        ) from None
