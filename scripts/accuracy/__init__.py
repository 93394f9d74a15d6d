"""The measurements behind the accuracy tables in the manual."""
