"""True labels, from the source itself or from a file of their own."""
