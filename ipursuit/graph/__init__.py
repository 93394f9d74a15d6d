"""Neighbours, the spectral cut, and merging."""
