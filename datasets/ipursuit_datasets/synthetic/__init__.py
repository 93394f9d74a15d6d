"""Generated points, faces and scenes, with their true labels."""
