"""How many fuel-cell vehicles a grid can carry, after Hajimiragha et al. (2011)."""
