"""Completing received records from the options, and giving identities one spelling."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from aisdata.exchange.delivery import Account
from aisdata.model.catalogue import Catalogue
from aisdata.model.errors import InputError
from aisdata.model.finding import Finding, findings_for
from aisdata.model.length import parse_length
from aisdata.model.option import flag
from aisdata.model.points import (
    IDENTITY,
    RECORD,
    REFERENCE_KINDS,
    RUNWAY_KINDS,
    constant,
    per_value,
    runway_ident,
)
from aisdata.model.texts import content, text_array
from aisdata.model.vocabulary import Kind, Origination, Severity, Use
from aisdata.workflow.source_options import Defaults

LONGEST_IDENTITY = 120
_VOCABULARIES = ("use", Use), ("kind", Kind), ("origination", Origination)


def default_values(options: Defaults) -> dict[str, str | int]:
    """The options by column of the point table."""
    values: dict[str, str | int] = {}
    for name, vocabulary in _VOCABULARIES:
        if text := getattr(options, name):
            values[name] = vocabulary.parse(text).value
    for name in ("aerodrome", "region", "vertical_datum"):
        if text := getattr(options, name):
            values[name] = text.strip()
    for name in ("accuracy", "vertical_accuracy"):
        if (text := getattr(options, name)) is not None:
            values[f"{name}_um"] = _accuracy_um(name, str(text))
    return values


def _accuracy_um(name: str, text: str) -> int:
    try:
        accuracy_um = int(parse_length(text, None if text.strip()[-1:].isalpha() else "m"))
    except InputError as error:
        raise InputError(f"{flag(name)}: {error}") from None
    if accuracy_um <= 0:
        raise InputError(
            f"{flag(name)} {text} would claim a perfect value; leave it out if unknown"
        )
    return accuracy_um


def completed(points: pd.DataFrame, values: dict[str, str | int]) -> pd.DataFrame:
    points = points.copy(deep=False)
    has_elevation = points["elevation_um"].notna()
    applies = {
        "vertical_datum": has_elevation,
        "vertical_accuracy_um": has_elevation | points["ellipsoidal_height_um"].notna(),
    }
    for name, value in values.items():
        text = isinstance(value, str)
        absent = (points[name] == "" if text else points[name].isna()) & applies.get(name, True)
        _fill(points, name, absent, value)
    # A reference point stands for its aerodrome, and so belongs to it.
    if (own := points["kind"].isin(REFERENCE_KINDS) & (points["aerodrome"] == "")).any():
        points["aerodrome"] = points["aerodrome"].mask(own, points["ident"])
    for name in ("aerodrome", "region"):
        points[name] = points[name].str.upper()
    if (runway := points["kind"].isin(RUNWAY_KINDS)).any():
        points.loc[runway, "ident"] = per_value(points.loc[runway, "ident"], runway_ident)
    return points


def _fill(points: pd.DataFrame, name: str, rows: pd.Series, value: str | int) -> None:
    column = points[name]
    whole = rows.all()  # The usual case, and far quicker than masking.
    points[name] = (
        constant(value, RECORD[name], points.index) if whole else column.mask(rows, value)
    )


def with_origination(points: pd.DataFrame, catalogue: Catalogue, account: Account) -> pd.DataFrame:
    """Where neither file nor option says how a point came to be, take its kind's usual way."""
    silent = (points["origination"] == "") & (points["kind"] != "")
    if not silent.any():
        return points
    kind_codes, kinds = pd.factorize(points["kind"])
    use_codes, uses = pd.factorize(points["use"])
    shape = len(kinds), len(uses), 2
    cases = np.ravel_multi_index((kind_codes, use_codes, points["aerodrome"] != ""), shape)
    usual = np.full(shape, "", dtype=object)
    for kind, use, place in zip(*np.unravel_index(pd.unique(cases[silent]), shape), strict=True):
        requirement = catalogue.requirement(kinds[kind], uses[use], bool(place))
        usual[kind, use, place] = requirement.originations[0].value
    account.assume("Where a record does not say how it was originated, its kind's usual way holds.")
    filled = pd.Series(pd.array(usual.ravel(), dtype="str").take(cases), points.index)
    return points.assign(origination=filled.where(silent, points["origination"]))


def unstorable_text(points: pd.DataFrame) -> list[Finding]:
    """Errors for identities and names that cannot be meant."""
    findings = []
    for name in (name for name, dtype in RECORD.items() if dtype == "str"):
        texts, pattern, what = text_array(points[name]), r"\x00", "holds a NUL character"
        if name in IDENTITY:
            pattern = rf"[\x00-\x1f\x7f]|.{{{LONGEST_IDENTITY + 1}}}"
            what = f"holds a control character or is over {LONGEST_IDENTITY} characters long"
        octets = np.frombuffer(data := content(texts), np.uint8)
        long = (
            name in IDENTITY and (pc.max(pc.binary_length(texts)).as_py() or 0) > LONGEST_IDENTITY
        )
        if long or octets.min(initial=0x20) < 0x20 or b"\x7f" in data:
            wrong = points[points[name].str.contains(pattern)]
            message = f"The {name} {what}. Correct it in the source."
            shown = wrong[name].map(lambda text: ascii(text[:LONGEST_IDENTITY]))
            findings += findings_for(wrong, "field-form", Severity.ERROR, message, name, shown)
    return findings
