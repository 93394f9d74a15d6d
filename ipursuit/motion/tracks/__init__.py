"""Tracks as arrays: their checks, their windows and their gaps."""
