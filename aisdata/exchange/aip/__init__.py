"""The tables of an AIP, as a page to print."""
