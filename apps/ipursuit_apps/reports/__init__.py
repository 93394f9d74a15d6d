"""The pages and figures of a result folder: a module per page, each with one `write_…`."""
