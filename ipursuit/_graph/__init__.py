"""DSC's steps: link each point to the neighbours on its direction, and cut that graph."""
