"""Scripts for the repository, run as `python -m scripts.NAME`."""
