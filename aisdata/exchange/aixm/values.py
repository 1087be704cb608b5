"""Texts and numbers in the forms that the AIXM 5 schema allows."""

import re
import unicodedata
from functools import cache, lru_cache

from aisdata.exchange.aixm.layout import layouts, mapping
from aisdata.model.units import UM_PER_FOOT, UM_PER_METRE, decimal_text

HEIGHT_STEP_UM = 100
"""A height has at most four decimals."""

_TEXT = r"""[A-Z0-9, !"&#$%'()*+\-./:;<=>?@\[\\\]^_|{}]"""
_FORMS = {
    "AirportHeliport": re.compile("[A-Z0-9]{3,6}"),
    "DesignatedPoint": re.compile("[A-Z0-9]{1,5}"),
    "Navaid": re.compile("[A-Z0-9]{1,4}"),
    "NavaidEquipment": re.compile("[A-Z0-9]{1,4}"),
    "designator": re.compile(f"{_TEXT}{{1,16}}"),
    "name": re.compile(f"{_TEXT}{{1,60}}"),
}
_UNDECOMPOSED = str.maketrans({"Æ": "AE", "Œ": "OE", "Ø": "O", "Đ": "D", "Ł": "L", "Þ": "TH"})
_DECIMAL = re.compile(r"-?[0-9]{1,8}(\.[0-9]{1,10})?")
_HEIGHT = re.compile(r"-?[0-9]{1,8}(\.[0-9]{1,4})?")
_CHANNEL = re.compile(r"([1-9][0-9]?|1[01][0-9]|12[0-6])[XY]")
_DATUMS = {"EGM96": "EGM_96", "AHD": "AHD", "NAVD88": "NAVD88"}
_YES_NO = {"Y": "YES", "YES": "YES", "N": "NO", "NO": "NO", "NONE": "NO"}


def vertical_datum(text: str) -> str:
    """The name of a datum without AIXM's dress: `EGM96` for `EGM_96`, `EVRS` for `OTHER:EVRS`."""
    if text.upper() in ("EGM_96", "EGM-96", "EGM 96"):
        return "EGM96"
    return "" if text == "OTHER" else text.removeprefix("OTHER:")


def vertical_datum_code(datum: str) -> str:
    return _DATUMS.get(datum) or _other(datum)


def capitals(text: str) -> str:
    if text.isascii():
        return text.upper().strip()
    decomposed = unicodedata.normalize("NFKD", text.upper().translate(_UNDECOMPOSED))
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter)).strip()


def fitted(type_name: str, property_name: str, text: str) -> str:
    """A designator or name in capitals without accents; empty, never cut, if it does not fit."""
    form = _FORMS[property_name]
    if property_name == "designator":
        form = _FORMS.get(layouts()[type_name].extends or type_name, form)
    return plain if form.fullmatch(plain := capitals(text)) else ""


def height(length_um: int) -> tuple[str, str, bool]:
    """The number, its unit, and whether it is exact."""
    in_feet = bool(length_um % HEIGHT_STEP_UM) and length_um * 10**4 % UM_PER_FOOT == 0
    text = decimal_text(length_um, UM_PER_FOOT if in_feet else UM_PER_METRE, 4)
    exact = in_feet or length_um % HEIGHT_STEP_UM == 0
    return text.rstrip("0").rstrip("."), "FT" if in_feet else "M", exact


@lru_cache(maxsize=2**14)
def attribute_text(name: str, text: str) -> str:
    """An attribute as its property holds it; empty if the schema has no room for the value."""
    if name in mapping()["codes"]:
        code = _word(text.removeprefix("OTHER:"))
        return code if code in _codes(name) else _other(code)
    if name in ("lighting", "marking"):
        return _YES_NO.get(text.upper(), "")
    if name == "channel":
        channel = text.upper().lstrip("0")
        return channel if _CHANNEL.fullmatch(channel) else _other(channel)
    if name == "city":
        return fitted("City", "name", text)
    if name.startswith(("aerodrome_elevation", "crossing_height")):
        return text if _HEIGHT.fullmatch(text) else ""
    if not _DECIMAL.fullmatch(text):
        return ""
    number = float(text)
    if name.endswith("bearing_deg"):
        return text if 0 <= number <= 360 else ""
    if name.endswith("_deg"):
        return text if abs(number) <= 180 else ""
    return text if number > 0 or (number == 0 and not name.startswith("frequency")) else ""


@cache
def _codes(name: str) -> frozenset[str]:
    return frozenset([*mapping()["codes"][name].split(), "OTHER"])


def _word(text: str) -> str:
    return "_".join(re.findall("[A-Z0-9]+", capitals(text)))


def _other(text: str) -> str:
    word = _word(text)
    return f"OTHER:{word}" if 0 < len(word) <= 58 else ""
