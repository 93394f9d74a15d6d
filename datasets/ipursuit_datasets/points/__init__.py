"""Points to cluster, from arrays or a table."""
