"""Calculated points: their recipes, their verification, and what a changed parent does to them."""
