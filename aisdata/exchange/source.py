"""A received file, whatever it is packed in and however its text was saved."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

from aisdata.exchange import limits
from aisdata.exchange.lines import LineBlocks
from aisdata.exchange.recognition import HEAD_BYTES, recognise
from aisdata.model.errors import InputError
from aisdata.model.words import first_few

_GZIP = b"\x1f\x8b"
_PREFERENCE = ("aixm", "arinc424", "uddf", "dof", "geojson", "csv", "xlsx", "xls", "ods", "text")
_NEVER_DATA = (".sha256", ".crc", ".sig", ".kml", ".xsd", ".htm", ".html", ".svg", ".md", ".rtf")
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, UnicodeDecodeError)


@dataclass(frozen=True)
class Source:
    """A received file."""

    path: Path
    member: str | None = None
    """Which file of a zip archive to read, where the user has chosen."""
    assumptions: list[str] = field(default_factory=list, compare=False)
    """What opening and decoding took for granted so far."""

    @property
    def name(self) -> str:
        """What messages call it."""
        return self.path.name

    def open(self) -> BinaryIO:
        """The unpacked bytes from their start, exactly as sent. May be called again."""
        with self._reading(), ExitStack() as stack:
            stream: Any = stack.enter_context(self.path.open("rb"))
            size_bytes = self.path.stat().st_size
            if size_bytes > limits.FILE_BYTES:
                raise InputError(
                    f"{self.name} is larger than the limit of "
                    f"{limits.size_text(limits.FILE_BYTES)}; ask the sender to split it"
                )
            if self._chosen is not None:
                archive = stack.enter_context(zipfile.ZipFile(stream))
                stream = stack.enter_context(archive.open(self._chosen))
            if stream.peek(2).startswith(_GZIP):
                stream = stack.enter_context(gzip.GzipFile(fileobj=stream))
            elif self._chosen is None:
                stack.pop_all()
                return stream  # type: ignore[no-any-return]
            return io.BufferedReader(_Unpacked(self, stream, stack.pop_all(), size_bytes))

    def head(self) -> bytes:
        """The first unpacked bytes, enough to recognise a format."""
        with self.open() as stream:
            return stream.read(HEAD_BYTES)

    def blocks(self, encoding: str | None = None, fallback: str | None = None) -> Iterator[bytes]:
        """The text as UTF-8, a few megabytes of whole lines at a time, each line ending in LF.

        A byte-order mark comes before `encoding`. With neither, a line that is not UTF-8 is read
        in the format's `fallback` code page, or else as Windows-1252, which is said.
        """
        with self.open() as stream:
            yield from LineBlocks(self.name, self.assumptions, encoding, fallback).read(stream)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (FileNotFoundError, PermissionError, IsADirectoryError, NotADirectoryError) as error:
            raise InputError(f"cannot open {self.path}: {error.strerror}") from error
        except (*_DAMAGE, NotImplementedError) as error:
            raise InputError(
                f"{self.name} is damaged or cut short ({error}); ask the sender for it again"
            ) from error

    @cached_property
    def _chosen(self) -> str | None:
        """The member to read, if the file is a zip archive and no workbook."""
        with self.path.open("rb") as stream:
            if stream.read(4) not in (b"PK\x03\x04", b"PK\x05\x06"):
                return None
        with zipfile.ZipFile(self.path) as archive:
            names = archive.namelist()
            if any(name.startswith("xl/workbook.") or name == "mimetype" for name in names):
                return None
            files = [info for info in archive.infolist() if not info.filename.endswith("/")]
            if len(files) > limits.ARCHIVE_MEMBERS or any(info.flag_bits & 1 for info in files):
                raise InputError(
                    f"{self.name} is encrypted, or holds more than the limit of "
                    f"{limits.ARCHIVE_MEMBERS:,} files; unpack it and give the data file"
                )
            chosen = self._named(files) if self.member else self._preferred(archive, files)
        limits.check_unpacked(
            self.name, chosen.file_size, chosen.compress_size, limits.UNPACKED_BYTES
        )
        return chosen.filename

    def _named(self, files: list[zipfile.ZipInfo]) -> zipfile.ZipInfo:
        named = [info for info in files if info.filename == self.member] or [
            info for info in files if PurePosixPath(info.filename).name == self.member
        ]
        if len(named) != 1:
            raise InputError(
                f"{self.name} has no single file {self.member!r}; "
                f"give --member one of: {_listed(files)}"
            )
        return named[0]

    def _preferred(self, archive: zipfile.ZipFile, files: list[zipfile.ZipInfo]) -> zipfile.ZipInfo:
        ranked = [(rank, info) for info in files if (rank := _rank(archive, info)) is not None]
        if not ranked:
            raise InputError(
                f"{self.name} holds no data file ({_listed(files) or 'it is empty'}); "
                "ask the sender for the data"
            )
        first = min(rank for rank, _ in ranked)
        best = [info for rank, info in ranked if rank == first]
        if len(best) > 1:
            raise InputError(
                f"{self.name} holds several data files; choose one with --member: {_listed(best)}"
            )
        if others := [info for info in files if info is not best[0]]:
            self.assumptions.append(
                f"Read {best[0].filename} from the archive, and not {_listed(others)}; "
                "--member chooses another."
            )
        return best[0]


def _listed(files: list[zipfile.ZipInfo]) -> str:
    return first_few([info.filename for info in files])


def _rank(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> int | None:
    """A member's place in the order of preference, if it could be data."""
    path = PurePosixPath(info.filename.lower().removesuffix(".gz"))
    if path.name.startswith(".") or path.suffix in _NEVER_DATA or "manifest" in path.name:
        return None
    with archive.open(info) as member:
        packed = member.read(2) == _GZIP
        member.seek(0)
        found = recognise((gzip.GzipFile(fileobj=member) if packed else member).read(HEAD_BYTES))
    if found in ("xlsx", "xls", "ods") and not path.suffix.startswith((".xls", ".ods")):
        return None
    if found == "csv" and path.suffix not in (".csv", ".tsv"):
        found = "text"
    return _PREFERENCE.index(found) if found else None


class _Unpacked(io.RawIOBase):
    """An unpacking stream that keeps to the limits, and whose damage is an `InputError`."""

    def __init__(self, source: Source, stream: BinaryIO, opened: ExitStack, packed_bytes: int):
        self._source = source
        self._stream = stream
        self._opened = opened
        self._packed_bytes = packed_bytes
        self._read_bytes = 0

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._read_bytes

    def readinto(self, buffer: Any) -> int:
        with self._source._reading():
            data = self._stream.read(len(buffer))
        self._read_bytes += len(data)
        limits.check_unpacked(
            self._source.name, self._read_bytes, self._packed_bytes, limits.UNPACKED_BYTES
        )
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        self._opened.close()
        super().close()
