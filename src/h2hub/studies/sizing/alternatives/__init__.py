"""Other designs beside the optimum: the user's own, and those that cost nearly as little."""
