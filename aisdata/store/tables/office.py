"""People and settings. A change is a new row, and the last row of a name or token counts."""

from sqlalchemy import Index

from aisdata.store.tables.base import event, number, table, text

users = table(
    "users",
    event(),
    text("name"),
    text("roles"),
    text("password_hash"),
    number("disabled"),
    Index("users_name", "name"),
)

tokens = table(
    "tokens",
    event(),
    text("sha256"),
    text("user_name"),
    text("label"),
    text("scope"),
    text("expires_at"),
    number("revoked"),
    Index("tokens_sha256", "sha256"),
)

settings = table("settings", event(), text("name"), text("value"))
