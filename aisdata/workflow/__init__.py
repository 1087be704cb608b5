"""Use cases, one a file. Roles and policy are enforced here."""
