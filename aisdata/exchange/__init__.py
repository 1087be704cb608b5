"""Readers and writers of the formats that an office receives and issues."""
