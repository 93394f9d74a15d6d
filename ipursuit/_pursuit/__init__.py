"""Innovation pursuit, the iterative method: one subspace at a time."""
