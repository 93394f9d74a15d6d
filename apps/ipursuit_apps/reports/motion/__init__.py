"""The player of `ipursuit motion`."""
