"""What a camera does to a rigid body, in two views and in several."""
