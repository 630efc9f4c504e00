"""The `h2hub` command, and what the workflow needs to plan and end a run."""
