"""Files of named arrays, whatever they mean."""
