"""The pages of `ipursuit benchmark`."""
