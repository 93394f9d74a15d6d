"""Collections of images, from files or from arrays."""
