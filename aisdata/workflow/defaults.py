"""Completing received records from the options, and giving identities one spelling."""

import pandas as pd

from aisdata.exchange.delivery import Account
from aisdata.model.catalogue import Catalogue
from aisdata.model.errors import InputError
from aisdata.model.finding import Finding, findings_for
from aisdata.model.length import parse_length
from aisdata.model.points import IDENTITY, RUNWAY_KINDS, VALUES, per_value, runway_ident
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
    flag = "--" + name.replace("_", "-")
    try:
        accuracy_um = int(parse_length(text, None if text.strip()[-1:].isalpha() else "m"))
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    if accuracy_um <= 0:
        raise InputError(f"{flag} {text} would claim a perfect value; leave it out if unknown")
    return accuracy_um


def completed(points: pd.DataFrame, values: dict[str, str | int]) -> pd.DataFrame:
    points = points.copy(deep=False)
    has_elevation = points["elevation_um"].notna()
    applies = {
        "vertical_datum": has_elevation,
        "vertical_accuracy_um": has_elevation | points["ellipsoidal_height_um"].notna(),
    }
    for name, value in values.items():
        absent = points[name] == "" if isinstance(value, str) else points[name].isna()
        points[name] = points[name].mask(absent & applies.get(name, True), value)
    for name in ("aerodrome", "region"):
        points[name] = points[name].str.upper()
    if (runway := points["kind"].isin(RUNWAY_KINDS)).any():
        points.loc[runway, "ident"] = per_value(points.loc[runway, "ident"], runway_ident)
    return points


def with_origination(points: pd.DataFrame, catalogue: Catalogue, account: Account) -> pd.DataFrame:
    """Where neither file nor option says how a point came to be, take its kind's usual way."""
    silent = (points["origination"] == "") & (points["kind"] != "")
    if not silent.any():
        return points
    origination = points["origination"].copy()
    keys = points.loc[silent, ["kind", "use"]].assign(at_aerodrome=points["aerodrome"] != "")
    for (kind, use, at_aerodrome), rows in keys.groupby(list(keys.columns)).groups.items():
        usual = catalogue.requirement(kind, use, bool(at_aerodrome)).originations[0]
        origination.loc[rows] = str(usual)
    account.assume("Where a record does not say how it was originated, its kind's usual way holds.")
    return points.assign(origination=origination)


def unstorable_text(points: pd.DataFrame) -> list[Finding]:
    """Errors for identities and names that cannot be meant."""
    findings = []
    for name in (*IDENTITY, *(name for name, dtype in VALUES.items() if dtype == "str")):
        wrong = points[name].str.contains("\0", regex=False)
        what = "holds a NUL character"
        if name in IDENTITY:
            wrong = points[name].str.contains(r"[\x00-\x1f\x7f]")
            wrong |= points[name].str.len() > LONGEST_IDENTITY
            what = f"holds a control character or is over {LONGEST_IDENTITY} characters long"
        if wrong.any():
            message = f"The {name} {what}. Correct it in the source."
            shown = points.loc[wrong, name].map(lambda text: ascii(text[:LONGEST_IDENTITY]))
            findings += findings_for(points[wrong], "text", Severity.ERROR, message, name, shown)
    return findings
