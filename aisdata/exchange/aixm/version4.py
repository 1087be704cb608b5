"""AIXM 4.5 snapshots and updates, with every `valCrc` recomputed from the text as received."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from aisdata.exchange.aixm.document import Element, line_of, local_name, text_of
from aisdata.exchange.aixm.spool import Spool, Tally
from aisdata.exchange.aixm.values import vertical_datum
from aisdata.exchange.delivery import Account
from aisdata.exchange.drafts import Draft
from aisdata.model.crc import crc32q
from aisdata.model.finding import Finding
from aisdata.model.points import IDENTITY, RUNWAY_KINDS, runway_ident
from aisdata.model.vocabulary import Severity
from aisdata.shipped import format_data

Layout = dict[str, Any]

_WGS84 = "WGE"
_PATH = re.compile(r"\{([^}]*)\}")
_YES_NO = {"Y": "YES", "N": "NO"}
_FACTS = {"origin": "supplier", "created": "created", "effective": "effective"}


@cache
def _layouts() -> Layout:
    layouts = format_data("aixm45")
    elements: dict[str, Layout] = {}
    for name, layout in layouts["element"].items():
        base = layout.get("extends")
        elements[name] = (elements.get(base) or layouts["element"].get(base, {})) | layout
    return layouts | {"element": elements}


def drafts(root: Element, children: Iterator[Element], account: Account) -> Iterator[Draft]:
    account.facts |= {fact: root.get(name) for name, fact in _FACTS.items() if root.get(name)}
    identities = Tally()
    with Spool[tuple[Draft, bool]]() as waiting:
        for feature in _features(children, account):
            account.records += 1
            found = list(_points(feature, account))
            if found:
                account.point_records += 1
            else:
                account.passed_over[f"{local_name(feature.tag)} with no position"] += 1
            for draft, layout in found:
                identities.add(_identity(draft))
                waiting.append((draft, layout.get("add_position") == "shared"))
        for draft, may_be_shared in waiting:
            if may_be_shared and identities.count(_identity(draft)) > 1:
                _add_position(draft)
            yield draft


def _identity(draft: Draft) -> tuple[str, ...]:
    return tuple(draft.values.get(name, "") for name in IDENTITY)


def _add_position(draft: Draft) -> None:
    draft.values["ident"] += " " + "".join(draft.angles or ())


def _features(children: Iterator[Element], account: Account) -> Iterator[Element]:
    for child in children:
        if child.tag != "Group":
            yield child
            continue
        for change in child:
            if change.tag == "Withdrawn":
                _pass_over_withdrawal(change, account)
            else:
                # A change may begin with the feature's former key.
                features = [part for part in change if not part.tag.endswith("Uid")]
                yield from features or [change]


def _pass_over_withdrawal(change: Element, account: Account) -> None:
    account.records += 1
    account.passed_over["withdrawal by key alone"] += 1
    key = " ".join("".join(f"{text} " for text in change.itertext()).split())
    tag = local_name(change[0].tag) if len(change) else "feature"
    message = f"the sender withdraws {tag} {key}, which is not applied; withdraw any point of it"
    account.findings.append(Finding("aixm-withdrawal", Severity.WARNING, message, line_of(change)))


def _points(feature: Element, account: Account) -> Iterator[tuple[Draft, Layout]]:
    layouts = _layouts()["element"]
    elements = list(feature.iter(*layouts))
    described: dict[str, dict[str, str]] = {}
    for number, element in enumerate(elements, 1):
        layout = layouts[element.tag]
        fields = _fields(element, layout.get("suffix", ""))
        if not any(fields.get(name) for name in ("geoLat", "geoLong", "valCrc")):
            continue
        if element.tag not in described:
            described[element.tag] = _described(feature, layout)
        draft = _identified(element, layout, described[element.tag], number)
        _read_position(draft, fields, account)
        _read_heights(draft, fields)
        _read_attributes(draft, fields, layout)
        _check_crc(draft, fields, account)
        if layout.get("add_position") == "always":
            _add_position(draft)
        yield draft, layout


def _fields(element: Element, suffix: str) -> dict[str, str]:
    """The element's own texts, with the position that its own key may hold."""
    fields: dict[str, str] = {}
    for holder in (element, *element.findall(f"{element.tag}Uid")):
        for child in holder:
            name, text = child.tag, text_of(child)
            if name in (f"geoLat{suffix}", f"geoLong{suffix}"):
                name = name.removesuffix(suffix)
            elif holder is not element:
                continue
            if text and fields.setdefault(name, text) != text:
                fields["contradicted"] = name
    return fields


def _described(feature: Element, layout: Layout) -> dict[str, str]:
    """What the feature says of all its points."""
    paths = {"aerodrome": f"{local_name(feature.tag)}Uid//AhpUid/codeId"} | {
        name: layout[name] for name in ("aerodrome", "runway", "name") if name in layout
    }
    described = {name: text_of(feature.find(path)) for name, path in paths.items()}
    for pattern in layout.get("ident") or layout["group"]:
        texts = [text_of(feature.find(path)) for path in _PATH.findall(pattern)]
        if all(texts):
            return described | {"ident": _PATH.sub("{}", pattern).format(*texts)}
    return described | {"ident": ""}


def _identified(element: Element, layout: Layout, described: dict[str, str], number: int) -> Draft:
    code = text_of(element.find(layout["code"])) if "code" in layout else ""
    kind, ident = layout.get("kinds", {}).get(code, layout["kind"]), described["ident"]
    attributes = {"runway": runway_ident(described.get("runway", ""))}
    if "group" in layout:
        attributes["group"], ident = ident, ident and f"{ident}/{number}"
    values = {
        "kind": kind,
        "ident": runway_ident(ident) if kind in RUNWAY_KINDS else ident,
        "aerodrome": described["aerodrome"],
        "name": described.get("name", ""),
        "use": layout.get("uses", {}).get(code, ""),
        "line": line_of(element),
    }
    if "suffix" in layout:
        attributes["aixm_vertex"] = "centre"
    return Draft(values, attributes)


def _read_position(draft: Draft, fields: dict[str, str], account: Account) -> None:
    draft.angles = fields.get("geoLat", ""), fields.get("geoLong", "")
    for name, text in zip(("geoLat", "geoLong"), draft.angles, strict=True):
        if text and not text[-1].isalpha():
            message = f"{name} {text!r} does not end in its hemisphere's letter; correct it"
            draft.error("coordinate", message, name, text)
    if name := fields.get("contradicted", ""):
        draft.error("field-form", f"{name} is given twice, differently; keep the right one", name)
    datum = fields.get("codeDatum", "").upper()
    if crs := _layouts()["datums"].get(datum):
        draft.values["crs"] = crs
        if datum != _WGS84:
            account.assume(f"The datum code {datum} is taken to mean {crs}.")
    elif datum == "U":
        message = "the sender does not know the datum (code U); confirm it, or give --crs"
        draft.warn("datum-unknown", message, "codeDatum", datum)
    elif datum:
        message = f"the datum code {datum} has no known definition; ask the sender for WGS 84"
        draft.error("datum-unknown", message, "codeDatum", datum)


def _read_heights(draft: Draft, fields: dict[str, str]) -> None:
    unit = fields.get("uomDistVer", "")
    for column, name in (("elevation_um", "valElev"), ("undulation_um", "valGeoidUndulation")):
        draft.set_length(column, name, fields.get(name, ""), unit)
    for column, name, its_unit in (
        ("accuracy_um", "valGeoAccuracy", fields.get("uomGeoAccuracy", "")),
        ("vertical_accuracy_um", "valElevAccuracy", unit),
    ):
        draft.set_accuracy(column, name, fields.get(name, ""), its_unit)
    draft.values["vertical_datum"] = vertical_datum(fields.get("txtVerDatum", ""))
    received = (*_layouts()["crc"], "uomDistVer", "codeDatum", "valCrc")
    draft.values["source_text"] = " ".join(f"{n}={fields[n]}" for n in received if n in fields)


def _read_attributes(draft: Draft, fields: dict[str, str], layout: Layout) -> None:
    for name, paths in layout.get("attributes", {}).items():
        text, *unit = (fields.get(path, "") for path in paths.split())
        draft.set_attribute(name, _YES_NO.get(text, text) if name == "lighting" else text, *unit)
    draft.set_attribute("remark", " ".join(fields.get("txtRmk", "").split()))


def _check_crc(draft: Draft, fields: dict[str, str], account: Account) -> None:
    if not (stated := fields.get("valCrc")):
        return
    covered = {name: column for name, column in _layouts()["crc"].items() if name in fields}
    text = "".join(fields[name] for name in covered)
    if (computed := crc32q(text)) == stated.upper():
        account.record_crc_match += 1
        draft.values["origin_crc"] = ",".join(covered.values())
    else:
        account.record_crc_mismatch += 1
        message = (
            f"valCrc is {stated}, but the CRC of {text} is {computed}; ask the sender whether the "
            "values changed, or the CRC covers other fields"
        )
        draft.error("record-crc", message, "valCrc", stated)
