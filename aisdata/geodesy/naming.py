"""Which of EPSG's systems a loose name could mean. They are offered, and never chosen."""

import re
import unicodedata

from pyproj.database import query_crs_info
from pyproj.enums import PJType

_TYPES = [PJType.GEOGRAPHIC_2D_CRS, PJType.PROJECTED_CRS]
_MOST_NAMED = 6


def systems_like(text: str) -> str:
    """For a message: those with every word of the text in their name or area. Empty if none."""
    wanted = _words(text)
    found = set()
    for each in query_crs_info("EPSG", _TYPES) if wanted else ():
        in_name = _words(each.name)
        area = each.area_of_use and each.area_of_use.name
        if wanted <= in_name | _words(area or "", numbers=False):
            found.add((len(wanted - in_name), len(in_name), int(each.code), each.name))
    named = [f"EPSG:{code} ({name})" for *_, code, name in sorted(found)[:_MOST_NAMED]]
    if len(found) > _MOST_NAMED:
        named.append(f"or one of {len(found) - _MOST_NAMED} more; add the country to see fewer")
    return ", ".join(named)


def _words(text: str, *, numbers: bool = True) -> set[str]:
    """`UTM32N` and `utm 32 n` have the same words, and so have Krüger, Krueger and Kruger."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    return set(re.findall("[a-z]+|[0-9]+" if numbers else "[a-z]+", plain.replace("ue", "u")))
