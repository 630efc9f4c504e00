"""What a design is worth beyond the scenarios that it was sized on."""
