"""What the fixed-width formats share: fitting values, and telling what did not fit."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date, timedelta
from fractions import Fraction

import pandas as pd

from aisdata.exchange.edition import Written
from aisdata.model.attributes import attributes_of, attributes_text
from aisdata.model.finding import summary_for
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


def day_of_year(year: str, day: str) -> str:
    """The ISO date of a year and its day, or `""` if there is none."""
    if not re.fullmatch("(19|20)[0-9]{2} [0-9]{3}", f"{year} {day}"):
        return ""
    found = date(int(year), 1, 1) + timedelta(int(day) - 1)
    return found.isoformat() if found.year == int(year) else ""


def rounds_to(stored: str, meaning: str) -> bool:
    """Whether a text is the same as another, or a number that rounds to it."""
    exact, rounded = number_of(stored), number_of(meaning)
    if exact is None or rounded is None:
        return stored == meaning
    return bool(2 * abs(exact - rounded) * 10 ** len(meaning.partition(".")[2]) <= 1)


def other_unit(name: str) -> tuple[str, Fraction] | None:
    """For `length_ft`: `length_m`, and the factor that takes its value to feet."""
    stem, _, unit = name.rpartition("_")
    if unit not in _OTHER_UNIT:
        return None
    other, factor = _OTHER_UNIT[unit]
    return f"{stem}_{other}", factor


class Report:
    """Collects what a writer left out, left blank or changed. Points are named by their labels."""

    def __init__(self, format_name: str, points: PointSet) -> None:
        self._format = format_name
        self._points = points
        self._summary = points.select(["kind", "ident", "withdrawn"]).assign(line=None)
        self._warnings: dict[tuple[str, str, str, str], list[int]] = defaultdict(list)
        self._texts: dict[str, dict[int, str]] = defaultdict(dict)
        self._attributes: dict[int, dict[str, str]] = defaultdict(dict)

    def candidates(self, kinds: Collection[str]) -> pd.DataFrame:
        """The points of these kinds that are not withdrawn. The others are left out."""
        foreign = self._summary[~self._summary["kind"].isin(list(kinds))]
        for kind, these in foreign.groupby("kind"):
            self.leave_out(these.index, f"it has no record for a point of kind {kind}")
        chosen = self._points.select(kinds=kinds)
        self.leave_out(chosen.index[chosen["withdrawn"]], "it cannot mark a point as withdrawn")
        return chosen[~chosen["withdrawn"]]

    def leave_out(self, labels: Iterable[int], reason: str) -> None:
        self.warn(labels, "left-out", f"left out of the {self._format} file: {reason}")

    def leave_blank(self, labels: Iterable[int], field: str, value: str, room: str) -> None:
        message = (
            f"{field} {value!r} does not fit {room} in {self._format} and is left blank; "
            "correct it, or publish it in another format"
        )
        self.warn(labels, "does-not-fit", message, field, value)

    def warn(
        self, labels: Iterable[int], rule: str, message: str, field: str = "", value: str = ""
    ) -> None:
        self._warnings[rule, message, field, value].extend(labels)

    def adapt(self, label: int, name: str, stored: str, meaning: str) -> None:
        """Declare what a column or attribute of a point will read back as, if that is news."""
        if name not in RECORD:
            if stored and not rounds_to(stored, meaning):
                self._attributes[label][name] = meaning
        elif meaning and stored != meaning and (stored or name in IDENTITY):
            self._texts[name][label] = meaning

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
        findings = []
        for (rule, *about), labels in self._warnings.items():
            these = self._summary.loc[list(dict.fromkeys(labels))]
            findings += summary_for(these, rule, Severity.WARNING, *about)
        return Written(rows, position_step_uas, height_step_um, adapted, findings)
