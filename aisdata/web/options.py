"""How a server is set up. The command line reads this, so it imports nothing heavy."""

from dataclasses import dataclass
from pathlib import Path

from aisdata.model.option import option


@dataclass(frozen=True)
class ServerOptions:
    host: str = option("The address to listen on.", "HOST", "127.0.0.1")
    port: int = option("The port to listen on.", "PORT", 8000)
    proxy: str | None = option(
        "The address of the TLS proxy in front. Cookies are then for HTTPS only.", "ADDRESS"
    )
    secret_file: Path | None = option(
        "Sign logins with this file, made if missing. Without it a restart ends them.", "FILE"
    )
    work_dir: Path | None = option(
        "Where uploads and exports wait; else a temporary folder. Servers share one.", "DIR"
    )
    operations_dir: Path | None = option("The office's named operations, for all to use.", "DIR")
    max_upload_mb: int = option("The largest upload.", "MB", 512)
