"""Direction search subspace clustering: the published method and our extensions."""
