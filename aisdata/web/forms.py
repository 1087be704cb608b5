"""Reading a posted form: its texts, its options and its files."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

from starlette.datastructures import FormData, UploadFile
from starlette.requests import Request

from aisdata.model.errors import InputError
from aisdata.web.site import site_of
from aisdata.workflow.client_options import Options, options_from
from aisdata.workflow.source_options import SourceOptions

_UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"|?*]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_LONGEST_NAME_BYTES = 200


class Form:
    def __init__(self, request: Request, form: FormData) -> None:
        self.request = request
        self.site = site_of(request)
        self.form = form

    def texts(self, name: str) -> list[str]:
        """Every value of a name that is not empty."""
        return [v.strip() for v in self.form.getlist(name) if isinstance(v, str) and v.strip()]

    def text(self, name: str) -> str:
        return next(iter(self.texts(name)), "")

    def password(self, name: str = "password") -> str:
        """As typed, blanks and all."""
        return value if isinstance(value := self.form.get(name), str) else ""

    def options(self, options: type[Options]) -> Options:
        """A dataclass of `option` fields. None of them can name a file of the server."""
        return options_from(options, {name: self.texts(name) for name in self.form})

    def source_options(self) -> SourceOptions:
        """With the server's own folder of operations, where an operation is named."""
        options, folder = self.options(SourceOptions), self.site.options.operations_dir
        return replace(options, operations_dir=folder) if options.operation else options

    def save_files(self, name: str, folder: Path) -> list[Path]:
        """Put the files of a field into a folder, under their senders' names made safe."""
        paths = []
        for upload in self.form.getlist(name):
            if isinstance(upload, str) and upload:
                raise InputError(f"{name} came as a text; send it as a file")
            if isinstance(upload, UploadFile) and upload.filename:
                if (path := folder / _safe_name(upload.filename)).exists():
                    raise InputError(f"two of the files are called {path.name}; choose each once")
                with path.open("wb") as out:
                    shutil.copyfileobj(upload.file, out)
                paths.append(path)
        return paths

    def save_delivery(self, folder: Path) -> Path:
        """The field `file`, and next to it the checksums or manifest of the field `beside`."""
        if len(paths := self.save_files("file", folder)) != 1:
            raise InputError("choose one file")
        for beside in self.save_files("beside", folder):
            _require_companion(paths[0], beside)
        return paths[0]

    @contextmanager
    def files(self, name: str) -> Iterator[list[Path]]:
        """A field's files, on disk while the block runs."""
        with TemporaryDirectory(prefix="aisdata-") as folder:
            yield self.save_files(name, Path(folder))

    @contextmanager
    def delivery(self) -> Iterator[Path]:
        with TemporaryDirectory(prefix="aisdata-") as folder:
            yield self.save_delivery(Path(folder))


def _safe_name(sent: str) -> str:
    name = _UNSAFE.sub("_", PureWindowsPath(sent).name).strip(". ")
    if not name or len(name.encode(errors="replace")) > _LONGEST_NAME_BYTES:
        raise InputError(f"the file's name {sent[:60]!r} is empty or too long; rename it")
    return f"_{name}" if _DEVICE.match(name) else name


def _require_companion(path: Path, beside: Path) -> None:
    """The readers find a checksum by its name, and would pass over any other in silence."""
    names = [f"{path.name}.manifest.json"] + [
        stem + spelling
        for stem in (path.name, path.stem)
        for suffix in (".sha256", ".crc")
        for spelling in (suffix, suffix.upper())
    ]
    if beside.name not in names:
        raise InputError(
            f"{beside.name} does not go with {path.name}; a file beside it is called "
            f"{path.name}.sha256, {path.name}.crc or {names[0]}"
        )
