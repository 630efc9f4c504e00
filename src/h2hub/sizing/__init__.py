"""The sizing study: how big a hub to build."""
