"""The use cases' messages, which are written for the terminal, as they read on a page.

An option goes by the label of its field. A command in backticks becomes a link to the page that
does the same, and one that has no page says where it is run.
"""

import re

from markupsafe import Markup, escape

_PAGES = {
    "audit log": ("the audit trail", "/audit"),
    "audit verify": ("the store's verification", "/audit/verify"),
    "batch list": ("the list of batches", "/batches"),
    "batch show": ("the batch's page", "/batches/{}"),
    "calc recompute": ("the page for recomputing", "/calculations"),
    "calc stale": ("the page of calculated points", "/calculations"),
    "check": ("the upload page", "/uploads"),
    "key": ("the keying page", "/jobs"),
    "key list": ("the list of jobs", "/jobs"),
    "nc list": ("the list of non-conformances", "/nonconformances"),
    "nc update": ("the non-conformance's page", "/nonconformances/{}"),
    "point history": ("the point's page", "/points"),
    "point list": ("the list of points", "/points"),
    "publish list": ("the list of packages", "/publications"),
    "survey list": ("the list of survey reports", "/surveys"),
    "survey show": ("the report's page", "/surveys/{}"),
    "survey update": ("the report's page", "/surveys/{}"),
    "token add": ("your account's page", "/account"),
    "token list": ("your account's page", "/account"),
    "user list": ("the list of users", "/users"),
    "user set": ("the list of users", "/users"),
    "verify": ("the batch's page", "/batches/{}"),
}
_BEFORE_A_PAGE = {"Run ": "Go to ", "run ": "go to ", "with ": "from "}
_FOR_THE_TERMINAL = re.compile(
    r"(?P<verb>\b(?:[Rr]un|with) )?`aisdata (?P<command>[^`]+)`"
    r"|`(?P<code>[^`]+)`"
    r"|(?P<columns>--column \w+=(?:HEADING|PROPERTY)(?: --column \w+=HEADING)*)"
    r"|(?<![\w'\"-])--(?P<option>[a-z][a-z-]+)"
)
# Options that a page has under another name.
_LABELS = {"leave-out": "Set aside", "against": "Second copy", "operations-dir": ""}
_CAPITALS = {word: word.upper() for word in ("arinc", "crc", "crs", "dof", "ifr", "uddf", "uuid")}
_CAPITALS |= {"crc32q": "CRC-32Q", "sha256": "SHA-256"}
_UNITS = {"m": "m", "ft": "ft", "pct": "%", "mhz": "MHz", "khz": "kHz", "deg": "°", "arcsec": "″"}


def label(name: str) -> str:
    """A field or an option as a heading: `elevation_m` is `Elevation (m)`."""
    *words, last = [_CAPITALS.get(word, word) for word in re.split(r"[_-]", name)]
    text = " ".join([*words, f"({_UNITS[last]})" if words and last in _UNITS else last])
    return text[:1].upper() + text[1:]


def worded(message: str) -> Markup:
    parts, end = [], 0
    for match in _FOR_THE_TERMINAL.finditer(message):
        parts += [message[end : match.start()], _for_the_page(match)]
        end = match.end()
    return Markup().join([*parts, escape(message[end:])])


def sentence(message: str) -> Markup:
    """An error's message, which starts in lower case, as a sentence. A name keeps its case."""
    first = message.partition(" ")[0]
    text = message[0].upper() + message[1:] if first.isalpha() else message
    shown = worded(text)
    return shown if shown.endswith((".", "?")) else shown + "."


def _for_the_page(match: re.Match[str]) -> str:
    if match["code"]:
        return Markup("<code>{}</code>").format(match["code"])
    if match["columns"]:
        return "“Set it”"
    if option := match["option"]:
        name = _LABELS.get(option, label(option))
        return f"“{name}”" if name else _on_the_server(f"--{option}")
    verb, words = match["verb"] or "", match["command"].split()
    page = _PAGES.get(" ".join(words[:2])) or _PAGES.get("".join(words[:1]))
    if page is None:
        return verb + _on_the_server(f"aisdata {match['command']}")
    name, path = page
    number = next((word for word in words[1:3] if word.isdecimal()), "")
    if not verb and match.string[: match.start()].endswith(". "):
        name = name.capitalize()
    link = Markup('<a href="{}">{}</a>').format(path.format(number).rstrip("/"), name)
    return _BEFORE_A_PAGE.get(verb, "") + link


def _on_the_server(typed: str) -> Markup:
    return Markup("<code>{}</code> (in the server's terminal)").format(typed)
