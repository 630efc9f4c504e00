"""The `h2hub` command."""
