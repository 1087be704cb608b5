"""What lets a reader look at a whole file twice without holding it in memory."""

import pickle
import tempfile
from array import array
from collections.abc import Hashable, Iterator
from typing import Generic, Self, TypeVar

import numpy as np

Item = TypeVar("Item")
_ITEMS_A_WRITE = 200


class Spool(Generic[Item]):
    """Items kept in order in a private temporary file."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(2**24)  # noqa: SIM115
        self._writes = 0
        self._waiting: list[Item] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def append(self, item: Item) -> None:
        self._waiting.append(item)
        if len(self._waiting) == _ITEMS_A_WRITE:
            pickle.dump(self._waiting, self._file, pickle.HIGHEST_PROTOCOL)
            self._writes += 1
            self._waiting = []

    def __iter__(self) -> Iterator[Item]:
        self._file.seek(0)
        for _ in range(self._writes):
            yield from pickle.load(self._file)
        yield from self._waiting


class Tally:
    """How often each key occurs, at eight bytes a key. Add all keys before asking."""

    def __init__(self) -> None:
        self._hashes = array("q")
        self._repeated: dict[int, int] | None = None

    def add(self, key: Hashable) -> None:
        self._hashes.append(hash(key))

    def count(self, key: Hashable) -> int:
        """How often a key that was added occurs."""
        if self._repeated is None:
            hashes, counts = np.unique(self._hashes, return_counts=True)
            repeated = counts > 1
            self._repeated = dict(
                zip(hashes[repeated].tolist(), counts[repeated].tolist(), strict=True)
            )
        return self._repeated.get(hash(key), 1)
