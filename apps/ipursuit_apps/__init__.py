"""The command line, its runs and its reports."""
