"""Files, folders and archives, with the limits and errors that all readers share."""
