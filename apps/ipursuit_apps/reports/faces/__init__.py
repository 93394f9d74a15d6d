"""The gallery of `ipursuit faces`."""
