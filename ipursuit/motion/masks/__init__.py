"""Masks of the moving objects in a video, from flow, long tracks and colour."""
