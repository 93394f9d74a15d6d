"""Group faces by person."""

from ipursuit.faces._cropped import cluster_faces

__all__ = ["cluster_faces"]
