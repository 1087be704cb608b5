"""A point's values as the AIP prints them. Each stands in a span whose class names it."""

import re
from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Decimal
from html import escape
from typing import Any, NamedTuple

from aisdata.exchange.aip.layout import settings
from aisdata.model.angle import Axis, packed_text
from aisdata.model.points import RECORD
from aisdata.model.units import UAS_PER_SECOND, UM_PER_METRE, decimal_text, steps

EAST_OR_WEST = ("magnetic_variation_deg", "station_declination_deg")

_UNITS = {"m": " m", "ft": " ft", "mhz": " MHz", "khz": " kHz", "deg": "°"}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_NUMBER = re.compile(r"-?[0-9]{1,9}(\.[0-9]{1,15})?")


class Printed(NamedTuple):
    """A point, and how it is to be printed."""

    point: Mapping[str, Any]
    attributes: Mapping[str, str]
    position_step_uas: int
    height_step_um: int
    limitation: int
    """Its number on the page, or 0."""


def text(value: str) -> str:
    return escape(_UNPRINTABLE.sub(" ", value))


def span(name: str, value: str, after: str = "") -> str:
    """A text that had to be changed is not offered as the value, so it reads back as not held."""
    if not value:
        return ""
    named = "" if _UNPRINTABLE.search(value) else f' class="{name}"'
    return f"<span{named}>{text(value)}</span>{after}"


def cell(fields: list[str], printed: Printed) -> str:
    return "<br/>".join(filter(None, (_field(field, printed) for field in fields))) or "–"


def _field(field: str, printed: Printed) -> str:
    point = printed.point
    if field == "position":
        return _position(printed)
    if field == "record":
        return f"<small>{point['version']}<br/>{text(point['crc32q'])}</small>"
    if field == "kind":
        return span(field, settings()["labels"][point[field]])
    if field.endswith("_um"):
        return _height(field, point[field], printed.height_step_um)
    if field in RECORD:
        return span(field, point[field])
    names = {field.format(unit=unit): None for unit in _UNITS}
    return " ".join(_attribute(n, printed.attributes[n]) for n in names if n in printed.attributes)


def _decimals(step: int, unit: int) -> int:
    return next(count for count in range(7) if step * 10**count % unit == 0)


def _position(printed: Printed) -> str:
    step = printed.position_step_uas
    decimals = _decimals(step, UAS_PER_SECOND)
    mark = f"<sup>*{printed.limitation}</sup>" if printed.limitation else ""
    latitude, longitude = (
        span(
            axis.value,
            packed_text(steps(printed.point[f"{axis}_uas"], step) * step, axis, decimals),
        )
        for axis in Axis
    )
    return f"{latitude}{mark}<br/>{longitude}"


def _height(name: str, length_um: int | None, step: int) -> str:
    if length_um is None:
        return ""
    rounded_um = steps(length_um, step) * step
    return span(name, decimal_text(rounded_um, UM_PER_METRE, _decimals(step, UM_PER_METRE)), " m")


def _attribute(name: str, value: str) -> str:
    stem, _, unit = name.rpartition("_")
    if unit not in _UNITS or not _NUMBER.fullmatch(value):
        return span(name, value) if name not in EAST_OR_WEST else text(value)
    if name in EAST_OR_WEST:
        side = "W" if value.startswith("-") else "E"
        return span(name, f"{value.lstrip('-')}°{side}")
    decimals = settings()["decimals"].get(name, settings()["decimals"].get(stem))
    if decimals is not None and len(value.partition(".")[2]) > decimals:
        value = str(Decimal(value).quantize(Decimal(10) ** -decimals, ROUND_HALF_UP))
    if name.endswith("bearing_deg"):
        whole, point, fraction = value.partition(".")
        value = whole.zfill(3) + point + fraction
    return span(name, value, _UNITS[unit])
