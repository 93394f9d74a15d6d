"""Tracked points, from arrays, a table or a video."""
