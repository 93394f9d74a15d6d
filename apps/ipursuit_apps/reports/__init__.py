"""The pages and figures: a folder for each kind, with its templates, CSS and JavaScript."""
