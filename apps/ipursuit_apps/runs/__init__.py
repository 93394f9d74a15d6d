"""The work of each command: load, cluster, score, show."""
