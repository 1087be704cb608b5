"""The AIRAC calendar: an effective date every 28 days."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Self

from aisdata.model.errors import InputError

CYCLE_DAYS = 28
_ANCHOR = date(1998, 1, 29)
_FIRST_YEAR = 1990  # Two-digit years stand for 1990 to 2089.


@dataclass(frozen=True, order=True)
class Cycle:
    """One AIRAC cycle. Adding or subtracting an integer steps through the calendar."""

    effective_date: date

    @classmethod
    def on(cls, day: date) -> Self:
        """The cycle in force on a day."""
        if isinstance(day, datetime):
            day = day.astimezone(UTC).date()
        return cls(day - timedelta((day - _ANCHOR).days % CYCLE_DAYS))

    @classmethod
    def of_year(cls, year: int) -> list[Self]:
        first = cls.on(date(year - 1, 12, 31)) + 1
        return [first + n for n in range(14) if (first + n).effective_date.year == year]

    @classmethod
    def parse(cls, ident: str) -> Self:
        """Read `YYNN`."""
        if not re.fullmatch(r"[0-9]{4}", ident):
            raise InputError(f"{ident!r} is not an AIRAC cycle; write year and number, as in 2701")
        year = _FIRST_YEAR + (int(ident[:2]) - _FIRST_YEAR) % 100
        cycles = cls.of_year(year)
        if not 1 <= int(ident[2:]) <= len(cycles):
            raise InputError(
                f"there is no AIRAC cycle {ident}; {year} has {cycles[0].ident} to "
                f"{cycles[-1].ident}"
            )
        return cycles[int(ident[2:]) - 1]

    @property
    def ident(self) -> str:
        number = (self.effective_date.timetuple().tm_yday - 1) // CYCLE_DAYS + 1
        return f"{self.effective_date.year % 100:02d}{number:02d}"

    @property
    def effective_at(self) -> datetime:
        return datetime.combine(self.effective_date, time(), UTC)

    def __add__(self, cycles: int) -> Self:
        return type(self)(self.effective_date + timedelta(CYCLE_DAYS * cycles))

    def __sub__(self, cycles: int) -> Self:
        return self + -cycles


def parse_when(when: str | date, now: datetime) -> datetime:
    """Read `now`, an AIRAC cycle, or an ISO date or instant. No zone means UTC."""
    text = when.strip() if isinstance(when, str) else when.isoformat()
    if text.lower() == "now":
        return now
    if re.fullmatch(r"[0-9]{4}", text):
        return Cycle.parse(text).effective_at
    try:
        instant = datetime.fromisoformat(text)
    except ValueError:
        instant = None
    if instant is None or not 1900 <= instant.year <= 2200:
        raise InputError(
            f"{text!r} is not a date; write an AIRAC cycle (2701), a date (2027-01-21) or now"
        )
    return instant.astimezone(UTC) if instant.tzinfo else instant.replace(tzinfo=UTC)
