"""What people record about a non-conformance."""

from dataclasses import dataclass

from aisdata.model.option import option


@dataclass(frozen=True)
class Update:
    """What is not given stays as it is."""

    owner: str = option("Who sees it through.", "USER", "")
    cause: str = option("Why it happened.", "TEXT", "")
    action: str = option("What was done about it.", "TEXT", "")
    corrected_by: int | None = option("The batch that corrects it.", "BATCH")
    since_version: int | None = option("The point's first version with the error.", "VERSION")


@dataclass(frozen=True)
class Review:
    """Guards a closing or an assessment against changes that the person has not seen."""

    seen: int | None = option("How many entries there were at the review.", "COUNT")
