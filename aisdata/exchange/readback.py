"""Holding a written file, read back, against the points that it was written from."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from aisdata.exchange.edition import Written
from aisdata.model.attributes import unpack_attributes
from aisdata.model.errors import DamageError
from aisdata.model.finding import Finding
from aisdata.model.overlap import overlapped
from aisdata.model.points import IDENTITY, POSITION, RECORD, point_label
from aisdata.model.pointset import PointSet
from aisdata.model.units import METRES_PER_FOOT, UAS_PER_DEGREE
from aisdata.model.vocabulary import Severity

_HEIGHTS = ("elevation_um", "ellipsoidal_height_um", "undulation_um")
_ACCURACIES = ("accuracy_um", "vertical_accuracy_um")
_METRES = {"m": 1.0, "ft": METRES_PER_FOOT}
_MESSAGES = {
    "not-held": "The format does not hold {field}, so the file lacks it for these points.",
    "adapted": "The format needs {field} in another form, and the file has that for these points.",
}


def compare_read_back(
    points: PointSet, written: Written, read_back: Iterable[pd.DataFrame]
) -> list[Finding]:
    """Warnings for all that the file does not carry. A wrong value raises `DamageError`."""
    rows = np.asarray(written.rows, dtype=np.int64)
    _require_all_explained(points, rows, written.findings)
    comparison = _Comparison(written)
    done = 0

    def compare(labels: np.ndarray, chunk: pd.DataFrame) -> None:
        comparison.add(points.take(labels, list(RECORD)), chunk.set_axis(labels))

    def tasks() -> Iterator[Callable[[], None]]:
        nonlocal done
        for chunk in read_back:
            done += len(chunk)
            if len(chunk) and done <= len(rows):
                yield partial(compare, rows[done - len(chunk) : done], chunk[list(RECORD)])

    list(overlapped(tasks()))
    if done != len(rows):
        raise _fault(f"{len(rows)} points were written and {done} were read back")
    return comparison.findings()


def _fault(what: str) -> DamageError:
    return DamageError(
        f"the export failed its read-back check and no file was made: {what}. Try another format "
        "or disk, and report this if it stays"
    )


def _require_all_explained(points: PointSet, rows: np.ndarray, findings: list[Finding]) -> None:
    explained = np.concatenate([rows, *(np.asarray(f.rows, dtype=np.int64) for f in findings)])
    if len(lost := points.labels[~points.labels.isin(explained)]):
        label = point_label(points.take(lost[:1], IDENTITY).iloc[0])
        raise _fault(f"{label} was left out with no reason")


class _Comparison:
    def __init__(self, written: Written) -> None:
        self._written = written
        self._counts: dict[tuple[str, str], int] = defaultdict(int)
        self._first_idents: dict[tuple[str, str], str] = {}

    def findings(self) -> list[Finding]:
        return [
            Finding(
                rule,
                Severity.WARNING,
                _MESSAGES[rule].format(field=name),
                ident=self._first_idents[rule, name],
                field=name,
                count=count,
            )
            for (rule, name), count in self._counts.items()
        ]

    def add(self, stored: pd.DataFrame, back: pd.DataFrame) -> None:
        self._stored = stored
        for name, dtype in RECORD.items():
            expected = self._adapted(name, stored[name])
            if expected.equals(back[name]):
                continue
            if name == "attributes":
                differs = expected != back[name]
                self._attributes(expected[differs], back[name][differs])
            elif dtype == "str":
                self._texts(name, expected, back[name])
            else:
                self._numbers(name, expected.astype("Int64"), back[name].astype("Int64"))

    def _adapted(self, name: str, stored: pd.Series) -> pd.Series:
        adapted = self._written.adapted
        if adapted is None or name not in adapted:
            return stored
        declared = adapted[name].reindex(stored.index)
        expected = stored.mask(declared.notna(), declared).astype(stored.dtype)
        self._note("adapted", name, (expected != stored) & ((stored != "") | (name in IDENTITY)))
        return expected

    def _texts(self, name: str, expected: pd.Series, back: pd.Series) -> None:
        lost = (back == "") & (expected != "")
        # A format may imply what the store leaves open, such as a use.
        implied = (expected == "") & (name not in IDENTITY)
        self._note("not-held", name, lost)
        self._require(name, (expected == back) | lost | implied, expected, back)

    def _numbers(self, name: str, stored: pd.Series, back: pd.Series) -> None:
        error = (back - stored).abs()
        if name == "longitude_uas":
            error = error.mask(
                (error > 180 * UAS_PER_DEGREE).fillna(False), 360 * UAS_PER_DEGREE - error
            )
        if name in _ACCURACIES:
            close = back >= stored  # A coded accuracy may be coarser, never finer.
            self._note("adapted", name, (back > stored).fillna(False))
        else:
            close = 2 * error <= self._step(name, stored.index)
        lost = back.isna() & (name not in POSITION)
        implied = stored.isna() & name.endswith("_pct")
        self._note("not-held", name, lost & stored.notna())
        self._require(name, close.fillna(False) | lost | implied, stored, back)

    def _step(self, name: str, rows: pd.Index) -> int | pd.Series:
        if name not in POSITION + _HEIGHTS:
            return 1
        step = self._written.position_step_uas if name in POSITION else self._written.height_step_um
        return step.loc[rows] if isinstance(step, pd.Series) else step

    def _attributes(self, stored_texts: pd.Series, back_texts: pd.Series) -> None:
        stored, back = unpack_attributes(stored_texts), unpack_attributes(back_texts)
        for name in stored.columns:
            open_rows = stored[name] != ""
            stem, _, unit = name.rpartition("_")
            spellings = {name: 1.0}
            if unit in _METRES:
                spellings |= {f"{stem}_{u}": _METRES[unit] / m for u, m in _METRES.items()}
            for spelling, factor in spellings.items():
                if spelling in back and (there := open_rows & (back[spelling] != "")).any():
                    ours, theirs = stored[name][there], back[spelling][there]
                    self._require(name, _rounds_to(ours, theirs, factor), ours, theirs)
                    open_rows &= ~there
            self._note("not-held", name, open_rows)

    def _note(self, rule: str, name: str, rows: pd.Series) -> None:
        if count := int(rows.sum()):
            key = rule, name.replace("_um", "_m")
            self._counts[key] += count
            self._first_idents.setdefault(key, self._stored["ident"].loc[[rows.idxmax()]].iloc[0])

    def _require(self, name: str, good: pd.Series, stored: pd.Series, back: pd.Series) -> None:
        if not good.all():
            place = int(np.argmin(good.to_numpy(bool)))
            label = point_label(self._stored.loc[[good.index[place]]].iloc[0])
            raise _fault(
                f"{name} of {label} is {stored.iloc[place]} in the store and {back.iloc[place]} "
                "in the file"
            )


def _rounds_to(stored: pd.Series, back: pd.Series, factor: float) -> pd.Series:
    """Equal texts, or numbers within half a unit of the last digit that was read back."""
    same = (stored == back) & (factor == 1)
    if same.all():
        return same
    decimals = back.str.replace(r"^[^.]*\.?", "", regex=True).str.len()
    error = pd.to_numeric(stored, errors="coerce") * factor - pd.to_numeric(back, errors="coerce")
    return same | (error.abs() <= 0.500001 * 10.0 ** -decimals.astype(float))
