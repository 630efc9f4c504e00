"""Fit, generate and reduce scenario years."""
