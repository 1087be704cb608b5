"""The properties of a GeoJSON feature as a point's fields, by the headings that tables have."""

import re
import unicodedata
from itertools import chain, count
from typing import Any

import orjson

from aisdata.exchange.delivery import Account
from aisdata.exchange.drafts import Draft
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.table.headings import (
    ACCURACIES,
    CONFIDENCES,
    EXPORT_NOTES,
    HEIGHTS,
    UNITS,
    Meaning,
    attribute_name,
    field_named,
    heading_unit,
    is_length,
    kind_named,
    meaning_of,
    names_other_unit,
    unit_field,
)
from aisdata.model.errors import InputError
from aisdata.model.length import UNIT_NAMES, DecimalMark, split_length
from aisdata.model.points import RUNWAY_KINDS, UUID_FORM, runway_ident
from aisdata.model.vocabulary import Origination, Use

_TEXTS = ("ident", "aerodrome", "region", "name", "vertical_datum")
_WORDS = {"kind": kind_named, "use": Use.parse, "origination": Origination.parse}
_OTHERS = (*HEIGHTS, *ACCURACIES, *CONFIDENCES, *UNITS, "withdrawn", "uuid", "crc32q")
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_NO_VALUE = ("nil", "null", "none", "unknown", "n/a", "-")
_MOST_PLANS = 1000


class Properties:
    def __init__(self, options: ReadOptions, account: Account) -> None:
        self._account = account
        self._unit = options.height_unit or ""
        self._chosen: dict[str, Meaning] = {}
        for choice in options.columns:
            field, _, name = choice.partition("=")
            meaning = field_named(field)
            self._chosen[name.strip()] = meaning._replace(
                unit=meaning.unit or heading_unit(name), rank=-1
            )
        self._plans: dict[tuple[str, ...], dict[str, Meaning]] = {}

    def read(self, draft: Draft, properties: Any, feature_id: Any) -> None:
        given = dict(properties) if isinstance(properties, dict) else {}
        is_ours = "crc32q" in given
        if isinstance(given.get("attributes"), dict):
            draft.attributes |= {name: _text(v) for name, v in given.pop("attributes").items()}
        if is_ours:
            if limitation := _text(given.get("limitation")):
                draft.limit(limitation)
            given = {name: value for name, value in given.items() if name not in EXPORT_NOTES}
        plan = self._plan(tuple(given))
        texts = {name: _text(v) if is_ours else _tidy(_text(v)) for name, v in given.items()}
        units = {
            plan[name].field: text for name, text in texts.items() if plan[name].field in UNITS
        }
        for name, text in texts.items():
            try:
                if text:
                    self._set(draft, name, plan[name], text, units)
            except InputError as error:
                draft.error("field-form", f"{name} {error}", name, text[:80])
        self._identify(draft, _text(feature_id).strip())

    def _plan(self, names: tuple[str, ...]) -> dict[str, Meaning]:
        """Of several properties for one field, the likeliest is it, and the rest are attributes."""
        if names not in self._plans:
            if len(self._plans) == _MOST_PLANS:
                self._plans.clear()
            meant = {name: self._chosen.get(name) or meaning_of(name) for name in names}
            known = {name: m for name, m in meant.items() if m and _is_read(m)}
            best: dict[str, str] = {}
            for name in sorted(known, key=lambda name: known[name].rank):
                best.setdefault(known[name].field, name)
            plan = {name: Meaning(attribute_name(name) or "unnamed", "other") for name in names}
            self._plans[names] = plan | {name: known[name] for name in best.values()}
            self._account.columns |= {name: m.field for name, m in self._plans[names].items()}
        return self._plans[names]

    def _set(
        self, draft: Draft, name: str, meaning: Meaning, text: str, units: dict[str, str]
    ) -> None:
        field = meaning.field
        if is_length(meaning):
            stated = units.get(unit_field(field)) or units.get("unit", "")
            if field == "elevation" and meaning.unit and names_other_unit(stated, meaning.unit):
                message = f"{name} is in {meaning.unit}, but the feature says {stated}"
                draft.error("unit", f"{message}; ask the sender which is right", name, text[:80])
            _set_length(draft, name, meaning, text, meaning.unit or stated or self._unit)
        elif meaning.group != "fields":
            _keep(draft, field, text)
        elif field in _TEXTS:
            draft.values[field] = text
        elif field in _WORDS:
            draft.values[field] = str(_WORDS[field](text))
        elif field in CONFIDENCES:
            if not (percent := re.fullmatch(r"([0-9]{1,3})(?:\.0+)? ?%?", text)):
                raise InputError(f"{text!r} is no whole percentage; write it as 95")
            draft.values[f"{field}_pct"] = int(percent[1])
        elif field == "withdrawn":
            if text.lower() not in _FLAGS:
                raise InputError(f"{text!r} is neither true nor false; correct it")
            draft.values[field] = _FLAGS[text.lower()]
        elif field == "crc32q":
            draft.record_crc = text
        elif field == "uuid" and UUID_FORM.fullmatch(text):
            draft.values[field] = text.lower()
        elif field == "uuid" or text.lower() not in UNIT_NAMES:
            _keep(draft, field, text)

    def _identify(self, draft: Draft, feature_id: str) -> None:
        values = draft.values
        if UUID_FORM.fullmatch(feature_id):
            values.setdefault("uuid", feature_id.lower())
        if "ident" not in values and (ident := values.get("name") or feature_id):
            values["ident"] = ident
            self._account.assume(
                "A feature with no identifier among its properties is known by its name, or else "
                "its id; --column ident=PROPERTY chooses another."
            )
        if values.get("kind") in RUNWAY_KINDS and not draft.record_crc:
            values["ident"] = runway_ident(values.get("ident", ""))


def _keep(draft: Draft, name: str, text: str) -> None:
    """A second value under one name goes under the next free one, as in a table."""
    for free in chain([name], (f"{name}_{number}" for number in count(2))):
        if draft.attributes.get(free, "") in ("", text):
            draft.attributes[free] = text
            return


def _is_read(meaning: Meaning) -> bool:
    """The position is the geometry's alone, so properties that repeat it are attributes."""
    return meaning.group != "fields" or meaning.field in (*_TEXTS, *_WORDS, *_OTHERS)


def _text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    try:
        return orjson.dumps(value).decode()
    except TypeError:
        raise InputError("a property is nested too deeply; ask the sender for plain ones") from None


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip("\x00").strip()


def _set_length(draft: Draft, name: str, meaning: Meaning, text: str, unit: str) -> None:
    if text.lower() in _NO_VALUE:
        return
    if not unit and text[-1].isdigit():
        message = f"{name} {text!r} has no unit; add m or ft to its name, or give --height-unit"
        draft.error("unit", message, name, text[:80])
        return
    if not (unit and text.replace(".", "", 1).isdigit()):
        text, unit = split_length(text, unit, DecimalMark.UNSTATED)
    if meaning.field in ACCURACIES:
        draft.set_accuracy(f"{meaning.field}_um", name, text, unit)
    elif meaning.field in HEIGHTS:
        draft.set_length(f"{meaning.field}_um", name, text, unit)
    else:
        earlier, draft.attributes = draft.attributes, {}
        draft.set_attribute(f"{meaning.field}_{{unit}}", text, unit)
        for other_name, other_text in earlier.items():
            _keep(draft, other_name, other_text)
