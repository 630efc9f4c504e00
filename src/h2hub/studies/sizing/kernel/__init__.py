"""An accelerator for the sizing model's second stage."""
