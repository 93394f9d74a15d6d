"""Fit subspaces to points, and measure points against them."""

from ipursuit.subspaces._bases import captured_energy, fit_basis
from ipursuit.subspaces._correction import correct_errors, trim_cluster

__all__ = ["captured_energy", "correct_errors", "fit_basis", "trim_cluster"]
