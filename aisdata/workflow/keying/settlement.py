"""Comparing the keyings of a job.

A point is settled when each field of its last keying agrees with an earlier keying by a person
whom the policy accepts. So a value is never picked: it has been typed at least twice.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import Connection

from aisdata.store.keying import Job, KeyedEntry, Round, read_entries
from aisdata.workflow.keying.reading import Reading, reading_texts
from aisdata.workflow.policy import Method
from aisdata.workflow.settings import Settings

PRESENCE = "point"


@dataclass(frozen=True)
class KeyedPoint:
    """All the keyings of one point."""

    key: str
    keyings: tuple[KeyedEntry, ...]
    own_allowed: bool
    """Whether, for its class, the policy accepts that a person agrees with themself."""

    @property
    def any_reading(self) -> Reading:
        return next(keying.reading for keying in self.keyings if keying.reading)

    @property
    def texts(self) -> list[dict[str, str]]:
        """Each keying's values by field."""
        return [
            {PRESENCE: "present"} | reading_texts(each.reading)
            if each.reading
            else {PRESENCE: "absent"}
            for each in self.keyings
        ]

    def unconfirmed(self, *, own: bool) -> list[str]:
        """The fields of the last keying that no earlier one bears out."""
        *earlier, last = self.texts
        operator = self.keyings[-1].operator
        witnesses = [
            texts
            for texts, keying in zip(earlier, self.keyings, strict=False)
            if texts[PRESENCE] == last[PRESENCE] and (own or keying.operator != operator)
        ]
        if not witnesses:
            return [PRESENCE]
        names = dict.fromkeys(name for texts in (*witnesses, last) for name in texts)
        return [n for n in names if all(each.get(n, "") != last.get(n, "") for each in witnesses)]

    @property
    def settled(self) -> bool:
        return not self.unconfirmed(own=self.own_allowed)

    @property
    def method(self) -> Method:
        return Method.SECOND_KEYING.by(same_person=bool(self.unconfirmed(own=False)))


def own_keying_allowed(settings: Settings, reading: Reading) -> bool:
    requirement = settings.catalogue.requirement(
        reading["kind"], reading["use"], bool(reading["aerodrome"])
    )
    has_elevation = "elevation_um" in reading or "ellipsoidal_height_um" in reading
    return Method.OWN_SECOND_KEYING in settings.policy[requirement.integrity(has_elevation)]


def keyed_points(connection: Connection, rounds: Sequence[Round]) -> list[KeyedPoint]:
    """The points of two or more rounds, in the order in which they were first keyed."""
    entries = [read_entries(connection, each) for each in rounds]
    settings = Settings(connection)
    points = []
    for key in dict.fromkeys(key for keyed in entries for key in keyed):
        keyings = tuple(_keyings(key, rounds, entries))
        if readings := [keying.reading for keying in keyings if keying.reading]:
            own_allowed = all(own_keying_allowed(settings, reading) for reading in readings)
            points.append(KeyedPoint(key, keyings, own_allowed))
    return points


def _keyings(
    key: str, rounds: Sequence[Round], entries: Sequence[Mapping[str, KeyedEntry]]
) -> list[KeyedEntry]:
    # The first two rounds key the whole source, so their silence says that a point is not in it.
    return [
        keyed.get(key) or KeyedEntry(each.operator, {}, None)
        for number, (each, keyed) in enumerate(zip(rounds, entries, strict=True))
        if number < 2 or key in keyed
    ]


def unsettled_points(connection: Connection, job: Job) -> list[KeyedPoint]:
    """Empty until the second round is finished."""
    if len(job.finished_rounds) < 2:
        return []
    return [point for point in keyed_points(connection, job.finished_rounds) if not point.settled]
