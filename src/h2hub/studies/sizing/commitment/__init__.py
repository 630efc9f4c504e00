"""The chosen design, run with minimum load, standby power and start costs."""
