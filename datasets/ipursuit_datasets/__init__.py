"""Loaders, generators and downloads: files in, arrays out."""

from ipursuit_datasets._subspaces import make_subspaces

__all__ = ["make_subspaces"]
