"""Checks of the input, normal forms of rows, blocks, samples, memory and threads."""

from ipursuit.core._memory import require_memory
from ipursuit.core._points import AffineLift, unit_rows

__all__ = ["AffineLift", "require_memory", "unit_rows"]
