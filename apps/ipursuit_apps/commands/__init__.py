"""A module for each command: its options and their checks. Nothing here imports NumPy."""
