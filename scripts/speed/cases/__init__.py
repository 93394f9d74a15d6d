"""A module for each area. Every module here has a dict `CASES`, from names to cases."""
