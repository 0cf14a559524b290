"""Hundreds of formula constraints, beside an exact solver."""
