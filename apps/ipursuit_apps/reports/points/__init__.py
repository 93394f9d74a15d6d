"""The subspace report of `ipursuit cluster`."""
