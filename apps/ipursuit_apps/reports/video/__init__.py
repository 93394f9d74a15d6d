"""The masks of a video: their files, the overlay and the player."""
