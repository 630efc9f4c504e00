"""The chosen plant over its life: each year's dispatch, many lives, and other designs."""
