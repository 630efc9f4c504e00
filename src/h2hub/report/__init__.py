"""Figures and charts, each described once (blocks, charts), and rendered as page, PNG or text."""
