"""The options that go with a received file. They fill in what the file does not say."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import date
from pathlib import Path
from typing import Any, Self

from aisdata.exchange.options import ReadOptions
from aisdata.geodesy.options import ConversionOptions
from aisdata.model.errors import InputError
from aisdata.model.option import option


@dataclass(frozen=True)
class Defaults:
    """Values for the records that lack them."""

    kind: str | None = option("The kind of point, such as obstacle or threshold.", "KIND")
    use: str | None = option("What refines the kind, such as area-2 or precision.", "USE")
    aerodrome: str | None = option("The aerodrome's location indicator.", "ID")
    region: str | None = option("The ICAO region, such as ED.", "ID")
    origination: str | None = option("surveyed, declared or calculated.", "HOW")
    accuracy: str | None = option("Horizontal accuracy of the source.", "METRES")
    vertical_accuracy: str | None = option("Vertical accuracy of the source.", "METRES")
    vertical_datum: str | None = option("The datum of the elevations, such as EGM96.", "NAME")


@dataclass(frozen=True)
class SourceOptions(ConversionOptions, ReadOptions, Defaults):
    """How to read a file, convert it and complete it."""

    def given(self) -> dict[str, Any]:
        """The options that were set, as they are recorded with a batch."""
        values = {field.name: (getattr(self, field.name), field.default) for field in fields(self)}
        return {
            name: str(value) if isinstance(value, Path) else value
            for name, (value, default) in values.items()
            if value != default
        }

    def completed_by(self, recorded: Mapping[str, Any]) -> Self:
        """With a batch's recorded options, for a second copy of its file.

        Reading and conversion are each taken whole or not at all: a copy in another CRS must not
        inherit the first one's operation.
        """
        given = self.given()
        taken: dict[str, Any] = {}
        for group in (Defaults, ReadOptions, ConversionOptions):
            if group is not Defaults and any(field.name in given for field in fields(group)):
                continue
            for field in fields(group):
                if field.name in recorded and field.name not in given:
                    value = recorded[field.name]
                    if field.type == Path | None:
                        value = Path(value)
                    taken[field.name] = tuple(value) if isinstance(value, list) else value
        return replace(self, **taken)


@dataclass(frozen=True)
class Provenance:
    """Where a batch comes from."""

    originator: str = option("Who originated the data: the organisation.", "TEXT", "")
    method: str = option("How it was surveyed, such as RTK GNSS.", "TEXT", "")
    survey_date: str = option("When it was surveyed.", "YYYY-MM-DD", "")
    reference: str = option("The survey report or letter that it came with.", "TEXT", "")
    reason: str = option("Why it changes what is held.", "TEXT", "")

    def checked(self, today: date) -> Self:
        if not self.originator.strip():
            raise InputError("say who originated the data, with --originator")
        if not self.survey_date:
            return self
        try:
            surveyed = date.fromisoformat(self.survey_date)
        except ValueError:
            raise InputError(
                f"the survey date {self.survey_date!r} is not a date; write it as {today}"
            ) from None
        if (surveyed - today).days > 1:
            raise InputError(f"the survey date {surveyed} is in the future; correct it")
        return replace(self, survey_date=surveyed.isoformat())
