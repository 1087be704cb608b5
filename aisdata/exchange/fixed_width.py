"""What the writers of fixed-width formats share: fitting values, and telling what did not fit."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from pathlib import Path

import pandas as pd

from aisdata.exchange.delivery import Account, Reader
from aisdata.exchange.edition import Written
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.source import Source
from aisdata.model.attributes import attributes_of, attributes_text
from aisdata.model.errors import DamageError
from aisdata.model.finding import Finding, summary_for
from aisdata.model.points import IDENTITY, RECORD
from aisdata.model.pointset import PointSet
from aisdata.model.units import UM_PER_FOOT, UM_PER_METRE
from aisdata.model.vocabulary import Severity

_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,15}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})")
_UNDECOMPOSED = str.maketrans(
    {"Ø": "O", "Æ": "AE", "Œ": "OE", "Ł": "L", "Đ": "D", "Ð": "D", "Þ": "TH", "Ħ": "H"}
    | dict.fromkeys("’‘", "'")
    | dict.fromkeys("–—", "-")
)
# For a unit, the other one that an attribute may be in, and how many of this make one of that.
_OTHER_UNIT = {
    "ft": ("m", Fraction(UM_PER_METRE, UM_PER_FOOT)),
    "mhz": ("khz", Fraction(1, 1000)),
    "khz": ("mhz", Fraction(1000)),
}


def is_plain(text: str) -> bool:
    return text.isascii() and text.isprintable()


def plain_capitals(text: str) -> str | None:
    """A text in capitals without accents, if printable ASCII can spell it."""
    text = text.upper().strip()
    if not is_plain(text):
        letters = unicodedata.normalize("NFKD", " ".join(text.split()).translate(_UNDECOMPOSED))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter)).strip()
    return text if is_plain(text) else None


def number_of(text: str) -> Fraction | None:
    """An attribute's value, if it is a plain decimal."""
    return Fraction(text) if _NUMBER.fullmatch(text) else None


def other_unit(name: str) -> tuple[str, Fraction] | None:
    """For `length_ft`: `length_m`, and the factor that takes its value to feet."""
    stem, _, unit = name.rpartition("_")
    if unit not in _OTHER_UNIT:
        return None
    other, factor = _OTHER_UNIT[unit]
    return f"{stem}_{other}", factor


def read_own_file(path: Path, read: Reader) -> Iterator[pd.DataFrame]:
    """The points of a file just written, in which the reader must find no error."""
    account = Account(path.suffix)

    def refuse_errors(findings: list[Finding]) -> None:
        for finding in findings:
            if finding.severity is Severity.ERROR:
                raise DamageError(
                    f"the file just written does not read back: line {finding.line}, "
                    f"{finding.ident or 'header'}: {finding.message}"
                )

    for chunk in read(Source(path), ReadOptions(), account):
        refuse_errors(chunk.findings)
        yield chunk.points
    refuse_errors(account.findings)


class Report:
    """Collects what a writer left out, left blank or changed."""

    def __init__(self, format_name: str) -> None:
        self._format = format_name
        self._findings: list[Finding] = []
        self._texts: dict[str, dict[int, str]] = defaultdict(dict)
        self._attributes: dict[int, dict[str, str]] = defaultdict(dict)

    def candidates(self, points: PointSet, kinds: Collection[str]) -> pd.DataFrame:
        """The points of these kinds that are not withdrawn. The others are left out."""
        everything = points.select([*IDENTITY, "withdrawn"])
        foreign = everything[~everything["kind"].isin(list(kinds))]
        for kind, these in foreign.groupby("kind"):
            self.leave_out(these, f"it has no record for a point of kind {kind}")
        chosen = points.select(kinds=kinds)
        self.leave_out(chosen[chosen["withdrawn"]], "it cannot mark a point as withdrawn")
        return chosen[~chosen["withdrawn"]]

    def leave_out(self, points: pd.DataFrame, reason: str) -> None:
        self.warn(points, "left-out", f"left out of the {self._format} file: {reason}")

    def leave_blank(self, points: pd.DataFrame, field: str, value: str, room: str) -> None:
        message = (
            f"{field} {value!r} does not fit {room} of {self._format} and is left blank; "
            "correct it, or publish it in another format"
        )
        self.warn(points, "does-not-fit", message, field, value)

    def warn(
        self, points: pd.DataFrame, rule: str, message: str, field: str = "", value: str = ""
    ) -> None:
        if len(points):
            named = points[["ident"]].assign(line=None)
            self._findings += summary_for(named, rule, Severity.WARNING, message, field, value)

    def adapt(self, label: int, name: str, text: str) -> None:
        """Declare that a column or attribute of this point will read back as `text`."""
        if name in RECORD:
            self._texts[name][label] = text
        else:
            self._attributes[label][name] = text

    def written(
        self,
        points: pd.DataFrame,
        rows: Sequence[int],
        position_step_uas: int | pd.Series,
        height_step_um: int | pd.Series,
    ) -> Written:
        stored = points["attributes"].loc[list(self._attributes)].tolist()
        self._texts["attributes"] = {
            label: attributes_text(attributes_of(text) | changes)
            for (label, changes), text in zip(self._attributes.items(), stored, strict=True)
        }
        columns = {
            name: pd.Series(texts, dtype="str") for name, texts in self._texts.items() if texts
        }
        adapted = pd.DataFrame(columns) if columns else None
        return Written(rows, position_step_uas, height_step_um, adapted, self._findings)
