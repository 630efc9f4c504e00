"""Tomorrow's schedule for a multi-energy hub, after Najafi et al. (2023)."""
