"""The tables, one subject a file. `schema` gathers them."""
