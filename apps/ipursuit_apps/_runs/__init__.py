"""One run of a command: load, cluster, score, show."""
