"""Settings: the one home of every default and bound."""
