"""Read the frames of a video, and track points through them."""
