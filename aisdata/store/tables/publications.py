"""Publications, the packages that they issued, and the keys that signed them."""

from sqlalchemy import Column, Index, LargeBinary

from aisdata.store.tables.base import event, number, reference, table, text

# The last row counts. The private half is never in the database.
signing_keys = table("signing_keys", event(), text("fingerprint"), text("public_key"))

# The last row of a name counts.
publications = table(
    "publications",
    event(),
    text("name"),
    text("formats"),
    text("selection"),
    text("folder"),
    text("recipients"),
    number("lead_days"),
    text("first_cycle"),
    number("stopped"),
)

packages = table(
    "packages",
    event(),
    text("publication"),
    text("cycle"),
    number("correction"),
    reference("previous_id", "packages", nullable=True),  # what its changes are counted from
    number("until_event_id"),
    text("issued_at"),
    text("formats"),
    text("selection"),
    text("folder"),
    text("recipients"),
    number("points"),
    text("changes"),
    text("data_sha256"),
    text("manifest_sha256"),
    text("staging"),
    Index("packages_once", "publication", "cycle", "correction", unique=True),
)

# Bit n, counted from the high bit of the first byte, is set if version n is in the package.
package_versions = table(
    "package_versions",
    reference("package_id", "packages"),
    Column("zlib_bitmap", LargeBinary, nullable=False),
    Index("package_versions_package", "package_id", unique=True),
)

# A package is recorded first, and gets a row here once it bears its name in its folder.
placements = table("placements", event(), reference("package_id", "packages"))
