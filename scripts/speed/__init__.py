"""The speed and memory benchmark: each case beside its baseline, in one run."""
