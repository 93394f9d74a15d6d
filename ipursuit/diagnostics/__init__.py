"""Find out whether data suits subspace clustering, and which method it suits.

`diagnose` measures a clustering. `principal_angles` and `innovation_dimensions` take bases, such
as `IPursuit.bases_`.
"""

from ipursuit.diagnostics._diagnosis import (
    Diagnosis,
    diagnose,
    innovation_dimensions,
    principal_angles,
)

__all__ = ["Diagnosis", "diagnose", "innovation_dimensions", "principal_angles"]
