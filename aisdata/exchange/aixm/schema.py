"""Validation against the user's own XML schemas, some features at a time."""

import re
from collections.abc import Iterator
from pathlib import Path

from lxml import etree

from aisdata.exchange.aixm.document import SAFE_PARSING, Element, local_name
from aisdata.exchange.delivery import Account
from aisdata.model.errors import InputError
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Severity

_XSD = "{http://www.w3.org/2001/XMLSchema}"
_FEATURES_AT_A_TIME = 200
_MOST_LISTED = 10_000


def validated(
    root: Element, children: Iterator[Element], path: Path, account: Account
) -> Iterator[Element]:
    """The same children. Each violation becomes an error of the file."""
    entry = _entry_point(path, root) if path.is_dir() else path
    schema = _compiled(entry)
    account.facts["schema"] = entry.name
    shell = etree.Element(root.tag, root.attrib, root.nsmap)
    shell.sourceline = root.sourceline
    violations: dict[tuple[int, str], None] = {}
    for child in children:
        if len(shell) == _FEATURES_AT_A_TIME:
            _validate(schema, shell, violations)
            del shell[:]
        yield child
        shell.append(child)
    _validate(schema, shell, violations)
    account.findings += [
        Finding("xml-schema", Severity.ERROR, f"{message} Ask the sender to correct it", line)
        for line, message in violations
    ]
    if len(violations) >= _MOST_LISTED:
        message = f"validation stopped after {len(violations):,} violations; correct these first"
        account.findings.append(Finding("xml-schema", Severity.ERROR, message))


def _validate(
    schema: etree.XMLSchema, shell: Element, violations: dict[tuple[int, str], None]
) -> None:
    if len(violations) < _MOST_LISTED and not schema.validate(shell):
        for entry in schema.error_log:
            violations[entry.line, re.sub(r"\{[a-z]+:[^}]*\}", "", entry.message)[:400]] = None


def _parsed(path: Path) -> Element:
    return etree.parse(path, etree.XMLParser(**SAFE_PARSING))


def _compiled(path: Path) -> etree.XMLSchema:
    try:
        return etree.XMLSchema(_parsed(path))
    except (OSError, etree.LxmlError) as error:
        raise InputError(
            f"the schema {path} cannot be read ({error}); give --schema an .xsd file or a folder, "
            "with all that it imports on this machine"
        ) from None


def _entry_point(folder: Path, root: Element) -> Path:
    """The schema that declares the root, or a wrapper that adds the extensions in use."""
    name = etree.QName(root)
    found = {}
    for path in sorted(folder.rglob("*.xsd")):
        try:
            schema = _parsed(path).getroot()
        except (OSError, etree.LxmlError):
            continue
        imported = {element.get("namespace") for element in schema.iterfind(f"{_XSD}import")}
        declared = {element.get("name") for element in schema.iterfind(f"{_XSD}element")}
        own = schema.get("targetNamespace")
        included = schema.find(f"{_XSD}include") is not None
        declares = own == name.namespace and name.localname in declared
        wraps = name.namespace and (
            name.namespace in imported or (own == name.namespace and included)
        )
        if declares or wraps:
            extensions = {
                space for space in imported & set(root.nsmap.values()) if _is_extension(space)
            }
            found[path] = (len(extensions), declares)
    if not found:
        raise InputError(
            f"no schema under {folder} declares {local_name(root.tag)} in "
            f"{name.namespace or 'no namespace'}; give --schema the right file or folder"
        )
    return max(found, key=found.__getitem__)


def _is_extension(namespace: str) -> bool:
    standard = r"opengis\.net|w3\.org|isotc211\.org|aixm\.aero/schema/[0-9.]+(/message)?$"
    return not re.search(standard, namespace)
