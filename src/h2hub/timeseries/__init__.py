"""Download and read series, and put them on one clock."""
