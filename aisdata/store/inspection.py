"""What a check of the store found."""

from dataclasses import asdict, dataclass, field
from typing import Any

from aisdata.model.errors import DamageError
from aisdata.store.chain import GENESIS_HASH, Head


@dataclass(frozen=True)
class Damage:
    """One place that is not as the chain says."""

    table: str
    message: str
    first_id: int | None = None
    last_id: int | None = None


@dataclass
class Inspection:
    """What was recomputed, and what failed."""

    head: Head = Head(0, GENESIS_HASH)
    events: int = 0
    rows: int = 0
    records: int = 0
    damage: list[Damage] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    checkpoints: list[dict[str, Any]] = field(default_factory=list)
    """Those that the chain was compared with."""

    @property
    def ok(self) -> bool:
        return not self.damage

    def as_json(self) -> dict[str, Any]:
        return {"ok": self.ok, **asdict(self), "head": self.head._asdict()}

    @property
    def refusal(self) -> str:
        more = f" (and {len(self.damage) - 1} more)" if len(self.damage) > 1 else ""
        return (
            f"the store is damaged: {self.damage[0].message}{more}. Run `aisdata audit verify` "
            "for the whole list, and restore the last backup that verifies"
        )

    def require_ok(self) -> None:
        if self.damage:
            raise DamageError(self.refusal)
