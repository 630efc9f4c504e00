"""The hub's units and rules, one module for each kind."""
