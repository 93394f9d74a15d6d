"""The terminal: text, tables, progress, errors and stop signals."""
