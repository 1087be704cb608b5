"""Instants. All are UTC, and are stored as text that sorts in time order."""

from collections.abc import Callable
from datetime import UTC, datetime

Clock = Callable[[], datetime]


def system_clock() -> datetime:
    return datetime.now(UTC)


def instant_text(instant: datetime) -> str:
    """The stored form: `2026-01-22T00:00:00.000000Z`."""
    return instant.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


def brief_text(instant: datetime | str) -> str:
    """The form for people: the date, and the time unless it is midnight."""
    text = instant if isinstance(instant, str) else instant_text(instant)
    return text[:10] if text[11:19] == "00:00:00" else f"{text[:10]} {text[11:19]}Z"
