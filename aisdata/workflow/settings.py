"""An office's settings. Each change is a step in the audit trail."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection

from aisdata.model.catalogue import Catalogue
from aisdata.model.errors import InputError
from aisdata.model.vocabulary import Integrity, Role
from aisdata.quality.catalogues import DEFAULT_CATALOGUE, catalogue_text
from aisdata.store.people import read_settings
from aisdata.store.tables.office import settings
from aisdata.workflow import reverifying
from aisdata.workflow.access import Actor
from aisdata.workflow.policy import DEFAULT_POLICY, Method, parse_methods
from aisdata.workflow.source_options import Provenance, SourceOptions

if TYPE_CHECKING:
    from aisdata.quality.validation import Context, Held

THRESHOLD_PREFIX = "threshold."
_LONGEST_SHOWN = 200


@dataclass(frozen=True)
class Setting:
    help: str
    default: str = ""
    stored_form: Callable[[str], str] = str.strip
    """Checks what was typed, and gives what is kept."""
    from_file: bool = False
    """What is typed may name a file on this machine, so the pages do not offer it."""


def _days(text: str) -> str:
    if not (text.isascii() and text.isdigit() and len(text) < 4):
        raise InputError(f"{text!r} is not a number of days; give 0 to 999")
    return str(int(text))


def _catalogue(name_or_path: str) -> str:
    _parsed_catalogue(text := catalogue_text(name_or_path))
    return text


def _boundary(path: str) -> str:
    from aisdata.quality.boundary import boundary_text

    return boundary_text(Path(path))


def _frame(text: str) -> str:
    from aisdata.geodesy.frames import target_frame

    target_frame(SourceOptions(target_frame=text))
    return text.strip()


def _epoch(text: str) -> str:
    try:
        epoch = float(text)
    except ValueError:
        raise InputError(f"{text!r} is not a year; write it as in 2025.0") from None
    SourceOptions(target_epoch=epoch).check()
    return str(epoch)


def _folder(path: str) -> str:
    if not Path(path).is_dir():
        raise InputError(f"there is no folder {path}; make it first")
    return str(Path(path).resolve())


def _methods(text: str) -> str:
    return ", ".join(parse_methods(text))


SETTINGS = {
    "office": Setting("The office's name, as exports give it.", "AIS"),
    "catalogue": Setting(
        "The data catalogue: icao, eurocontrol or a TOML file.", "", _catalogue, from_file=True
    ),
    "boundary": Setting(
        "The office's area of responsibility: a GeoJSON file.", "", _boundary, from_file=True
    ),
    "lead-days": Setting("An approval closer than this to its date warns.", "42", _days),
    "operations-dir": Setting(
        "The folder of the office's named operations and grids.", "", _folder, from_file=True
    ),
    reverifying.SETTING: Setting(
        "The scheduled run verifies the whole store this often; 0 for never.",
        reverifying.DEFAULT_DAYS,
        _days,
    ),
    "target-frame": Setting("The realisation of WGS 84 that imports are taken to.", "", _frame),
    "target-epoch": Setting("The epoch that imports are taken to.", "", _epoch),
} | {
    f"verification.{integrity}": Setting(
        f"The ways in which {integrity} data may be verified.", ", ".join(methods), _methods
    )
    for integrity, methods in DEFAULT_POLICY.items()
}


@lru_cache(maxsize=4)
def _parsed_catalogue(text: str) -> Catalogue:
    return Catalogue.from_toml(text)


def checked_value(name: str, text: str) -> str:
    """What is stored for a typed value. An empty text restores the default."""
    if name.startswith(THRESHOLD_PREFIX):
        from aisdata.quality.validation import threshold_value

        value = threshold_value(name.removeprefix(THRESHOLD_PREFIX), text or "1")
        return text and str(value)
    if name not in SETTINGS:
        raise InputError(
            f"{name!r} is not a setting; use one of: {', '.join(SETTINGS)}, {THRESHOLD_PREFIX}NAME"
        )
    if name == "catalogue":
        text = text or DEFAULT_CATALOGUE
    return text and SETTINGS[name].stored_form(text)


class Settings:
    """The settings as they stand, or as they stood after an audit event."""

    def __init__(self, connection: Connection, until_event_id: int | None = None) -> None:
        stored = read_settings(connection, until_event_id)
        self._values = {name: setting.default for name, setting in SETTINGS.items()}
        self._values |= {name: value for name, value in stored.items() if value}

    def __getitem__(self, name: str) -> str:
        return self._values[name]

    def shown(self) -> dict[str, str]:
        return {name: _shown(name, value) for name, value in self._values.items()}

    @cached_property
    def catalogue(self) -> Catalogue:
        return _parsed_catalogue(self["catalogue"])

    @property
    def lead_days(self) -> int:
        return int(self["lead-days"])

    @property
    def policy(self) -> dict[Integrity, tuple[Method, ...]]:
        return {each: parse_methods(self[f"verification.{each}"]) for each in Integrity}

    def applied_to(self, options: SourceOptions) -> SourceOptions:
        """Options with the office's operations, frame and epoch, unless they name their own."""
        if self["operations-dir"] and options.operations_dir is None:
            options = replace(options, operations_dir=Path(self["operations-dir"]))
        if self["target-frame"] and options.target_frame is None:
            options = replace(options, target_frame=self["target-frame"])
        if self["target-epoch"] and options.target_epoch is None:
            options = replace(options, target_epoch=float(self["target-epoch"]))
        return options

    def context(self, now: datetime, provenance: Provenance, held: "Held") -> "Context":
        """What validation needs to know."""
        from aisdata.quality.validation import Context

        thresholds = {
            name.removeprefix(THRESHOLD_PREFIX): float(value)
            for name, value in self._values.items()
            if name.startswith(THRESHOLD_PREFIX)
        }
        surveyed = provenance.survey_date
        return Context(
            catalogue=self.catalogue,
            thresholds=thresholds,
            boundary=self["boundary"],
            method=provenance.method,
            on=date.fromisoformat(surveyed) if surveyed else now.date(),
            held=held,
        )


def _shown(name: str, value: str) -> str:
    if name == "catalogue" and value:
        return "{0.name} {0.version}".format(_parsed_catalogue(value))
    return value if len(value) <= _LONGEST_SHOWN else f"({len(value)} characters)"


def list_settings(actor: Actor) -> dict[str, str]:
    with actor.reading() as connection:
        return Settings(connection).shown()


def change_setting(actor: Actor, name: str, text: str, reason: str = "") -> str:
    """Returns the value now in force, as it is shown."""
    with actor.step(Role.ADMIN, "setting", f"setting {name}") as step:
        before = Settings(step.connection).shown().get(name, "")
        step.add(settings, name=name, value=checked_value(name, text))
        after = Settings(step.connection).shown().get(name, "")
        step.reason = reason
        step.details = {"from": before, "to": after}
    return after
