"""Scheduled publication on the AIRAC calendar."""
