"""The front page of `ipursuit demo`."""
