"""What all tables share.

Every table is append-only and sealed by the audit chain. Its columns hold integers, texts or
bytes, which read back the same from any database. A seal covers whole rows, so a released table
never gains or loses a column: new facts go into a new table.
"""

from typing import Any

from sqlalchemy import BigInteger, Column, ForeignKey, Integer, MetaData, Table, Text
from sqlalchemy.schema import SchemaItem

METADATA = MetaData()


def table(name: str, *items: SchemaItem) -> Table:
    """A table whose `id` counts from 1 without gaps. The writing step gives the numbers."""
    # Only INTEGER makes SQLite use the key as its row number.
    key = BigInteger().with_variant(Integer(), "sqlite")
    return Table(name, METADATA, Column("id", key, primary_key=True, autoincrement=False), *items)


def text(name: str) -> Column[Any]:
    """Sorted by code point in either database, so that a prefix is a range."""
    return Column(name, Text().with_variant(Text(collation="C"), "postgresql"), nullable=False)


def number(name: str, *, nullable: bool = False) -> Column[Any]:
    """An integer, or a flag as 0 or 1."""
    return Column(name, BigInteger, nullable=nullable)


def reference(name: str, target: str, *, nullable: bool = False) -> Column[Any]:
    """Checked at commit, as a step writes its event last."""
    key = ForeignKey(f"{target}.id", deferrable=True, initially="DEFERRED")
    return Column(name, BigInteger, key, nullable=nullable)


def event() -> Column[Any]:
    """The step that wrote the row, which says who and when. `Step.add` fills it in."""
    return reference("event_id", "audit_events")
