"""The pricing study: what a fixed hub must be paid (Mukherjee et al. 2017b)."""
