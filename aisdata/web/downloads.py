"""Sending files. What a user supplied is never served as something that could run."""

import hashlib
import re
import shutil
from base64 import b64encode
from collections.abc import Callable
from pathlib import Path
from tempfile import mkdtemp

from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.types import Receive, Scope, Send

_BINARY = "application/octet-stream"
_MAGIC = {
    b"%PDF-": "application/pdf",
    b"\x89PNG\r\n\x1a\n": "image/png",
    b"\xff\xd8\xff": "image/jpeg",
    b"GIF8": "image/gif",
}
# The browser's own viewers need the object and the styles. No script can run.
_VIEWER_POLICY = (
    "default-src 'none'; img-src 'self'; object-src 'self'; style-src 'unsafe-inline'; "
    "frame-ancestors 'self'"
)


def download(path: Path, name: str = "") -> Response:
    return FileResponse(path, media_type=_BINARY, filename=name or path.name)


def made_download(write: Callable[[Path], str], *, view: bool = False) -> Response:
    """`write` makes a file at a new path and returns its name. The file is removed once sent.

    With `view`, a PDF, a picture or plain text is shown in the browser.
    """
    path = Path(mkdtemp(prefix="aisdata-")) / "file"
    try:
        name = write(path)
    except BaseException:
        shutil.rmtree(path.parent, ignore_errors=True)
        raise
    with path.open("rb") as file:
        media_type = viewable_type(file.read(4096)) if view else None
    return _PassingFile(
        path,
        headers={"Content-Security-Policy": _VIEWER_POLICY},
        media_type=media_type or _BINARY,
        filename=name,
        content_disposition_type="inline" if media_type else "attachment",
    )


def viewable_type(head: bytes) -> str | None:
    """By content, never by name. HTML and SVG are shown as the text that they are."""
    for magic, media_type in _MAGIC.items():
        if head.startswith(magic):
            return media_type
    return None if re.search(rb"[\x00-\x08]", head) else "text/plain"


def report_page(html: str) -> Response:
    """A report of `aisdata.workflow.pages`, which may use its own style sheet and nothing else."""
    sheets = re.findall(r"<style>(.*?)</style>", html, re.DOTALL)
    hashes = (b64encode(hashlib.sha256(sheet.encode()).digest()).decode() for sheet in sheets)
    allowed = " ".join(f"'sha256-{each}'" for each in hashes) or "'none'"
    policy = f"default-src 'none'; style-src {allowed}; base-uri 'none'; frame-ancestors 'none'"
    return HTMLResponse(html, headers={"Content-Security-Policy": policy})


class _PassingFile(FileResponse):
    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            shutil.rmtree(Path(self.path).parent, ignore_errors=True)
