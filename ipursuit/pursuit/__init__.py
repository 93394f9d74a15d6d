"""Innovation pursuit: the published steps and our extensions."""
