"""The direction search programs, as plain functions."""
