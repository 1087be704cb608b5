"""Slowing down the guessing of passwords. Each server counts for itself."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from starlette.exceptions import HTTPException

WINDOW = timedelta(minutes=15)
# A stranger who guesses at a name from one address does not lock its owner out at another.
_MOST_FOR_BOTH, _MOST_FOR_NAME, _MOST_FOR_ADDRESS = 5, 20, 50
_HASHED_AT_ONCE = 4  # Each hash takes 64 MB.


class Throttle:
    def __init__(self) -> None:
        self._failures: list[tuple[datetime, str, str]] = []
        self._lock = threading.Lock()
        self._hashing = threading.Semaphore(_HASHED_AT_ONCE)

    @contextmanager
    def attempt(self, name: str, address: str, now: datetime) -> Iterator[None]:
        """Counts as a failure from its start, so that guesses sent together gain nothing."""
        name = name.strip().lower()[:100]
        with self._lock:
            self._failures = [each for each in self._failures if now - each[0] < WINDOW]
            for times, most in (
                ([t for t, n, a in self._failures if (n, a) == (name, address)], _MOST_FOR_BOTH),
                ([t for t, n, _ in self._failures if n == name], _MOST_FOR_NAME),
                ([t for t, _, a in self._failures if a == address], _MOST_FOR_ADDRESS),
            ):
                if len(times) >= most:
                    wait_s = math.ceil((times[-most] + WINDOW - now).total_seconds())
                    message = f"too many wrong passwords; wait {math.ceil(wait_s / 60)} min"
                    raise HTTPException(429, message, {"Retry-After": str(wait_s)})
            self._failures.append((now, name, address))
        with self._hashing:
            yield
        with self._lock:
            self._failures = [each for each in self._failures if each[1:] != (name, address)]
