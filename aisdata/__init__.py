"""Aeronautical data quality and integrity management."""

__version__ = "1.0.0"
