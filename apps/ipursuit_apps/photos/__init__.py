"""From a folder of photos to its faces, through a cache, and the user's corrections."""
