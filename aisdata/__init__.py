"""Aeronautical data quality and integrity management."""
