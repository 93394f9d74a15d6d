"""The command line, its runs and its reports. The modules here are not a public API."""
