"""Tables, queries and the audit chain."""
