"""What equipment costs, and what a hub is worth."""
