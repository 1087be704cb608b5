"""Conversion to WGS 84, heights, parameter fitting and geodesic constructions."""
