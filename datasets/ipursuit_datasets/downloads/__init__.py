"""Public data, fetched into the user's cache."""
