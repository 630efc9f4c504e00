"""Read users' own files, as they download them, into tables and hourly series."""
