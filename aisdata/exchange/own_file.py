"""Reading back a file that was just written."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from aisdata.exchange.delivery import Account, Reader
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.source import Source
from aisdata.model.errors import DamageError
from aisdata.model.finding import Finding, errors_among


def read_own_file(read: Reader, path: Path, format: str = "export") -> Iterator[pd.DataFrame]:
    """The file's points. Any error that the reader finds means that it was written wrongly."""
    account = Account(format)
    for chunk in read(Source(path), ReadOptions(), account):
        _refuse_errors(chunk.findings)
        yield chunk.points
    _refuse_errors(account.findings)


def _refuse_errors(findings: list[Finding]) -> None:
    for error in errors_among(findings):
        raise DamageError(
            f"the file just written does not read back: line {error.line}, "
            f"{error.ident or 'header'}: {error.message}"
        )
