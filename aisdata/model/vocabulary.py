"""The closed vocabularies of the field."""

from difflib import get_close_matches
from enum import StrEnum
from typing import Self

from aisdata.model.errors import InputError


class Vocabulary(StrEnum):
    """An enumeration whose error lists the good values."""

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a value in any letter case, with blanks or underscores for hyphens."""
        try:
            return cls("-".join(text.lower().replace("_", " ").split()))
        except ValueError:
            near = "".join(f" (is it {v}?)" for v in get_close_matches(text.lower(), cls, 1, 0.8))
            raise InputError(
                f"{text!r} is not a known {cls.__name__.lower()}{near}; use one of: "
                + ", ".join(cls)
            ) from None


class Kind(Vocabulary):
    """What a point marks."""

    THRESHOLD = "threshold"
    RUNWAY_END = "runway-end"
    CENTRELINE_POINT = "centreline-point"
    EXTENDED_CENTRELINE_POINT = "extended-centreline-point"
    LTP = "ltp"
    FPAP = "fpap"
    ARP = "arp"
    HRP = "hrp"
    TLOF = "tlof"
    FATO_THRESHOLD = "fato-threshold"
    HOLDING_POSITION = "holding-position"
    TAXIWAY_POINT = "taxiway-point"
    APRON_POINT = "apron-point"
    STAND = "stand"
    INS_CHECKPOINT = "ins-checkpoint"
    VOR_CHECKPOINT = "vor-checkpoint"
    VOR = "vor"
    DME = "dme"
    TACAN = "tacan"
    NDB = "ndb"
    MARKER = "marker"
    LOCALIZER = "localizer"
    GLIDE_PATH = "glide-path"
    MLS_AZIMUTH = "mls-azimuth"
    MLS_ELEVATION = "mls-elevation"
    MLS_BACK_AZIMUTH = "mls-back-azimuth"
    MLS_DATUM = "mls-datum"
    GBAS = "gbas"
    SPECIAL_NAVAID = "special-navaid"
    RADAR = "radar"
    COMMUNICATION = "communication"
    GROUND_LIGHT = "ground-light"
    WAYPOINT = "waypoint"
    OBSTACLE = "obstacle"
    BOUNDARY_POINT = "boundary-point"
    SURVEY_STATION = "survey-station"
    OTHER = "other"


class Use(Vocabulary):
    """What refines a kind, and so selects its requirement in the catalogue."""

    AERODROME = "aerodrome"
    EN_ROUTE = "en-route"
    TERMINAL = "terminal"
    APPROACH = "approach"
    PRECISION = "precision"
    NON_PRECISION = "non-precision"
    AREA_1 = "area-1"
    AREA_2 = "area-2"
    AREA_3 = "area-3"
    AREA_4 = "area-4"
    FIR = "fir"
    CONTROLLED = "controlled"
    RESTRICTED = "restricted"
    RESTRICTED_IN_CONTROLLED = "restricted-in-controlled"


class Origination(Vocabulary):
    """How a position came to be."""

    SURVEYED = "surveyed"
    DECLARED = "declared"
    CALCULATED = "calculated"


class Integrity(Vocabulary):
    """The harm that a corrupted value could do, least first."""

    ROUTINE = "routine"
    ESSENTIAL = "essential"
    CRITICAL = "critical"


class Severity(Vocabulary):
    """What a finding does to its record."""

    ERROR = "error"
    """The record is quarantined."""
    SHORTFALL = "shortfall"
    """The record goes on, but its approval needs a stated limitation."""
    WARNING = "warning"
    """The verifier and the approver see it."""


class Role(Vocabulary):
    """What a person may do. One person may hold several."""

    READER = "reader"
    OPERATOR = "operator"
    VERIFIER = "verifier"
    APPROVER = "approver"
    ADMIN = "admin"
