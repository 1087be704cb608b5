"""Validation rules, one family a file."""
