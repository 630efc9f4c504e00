"""Plan power-to-gas hydrogen hubs under uncertainty."""
