"""Two-stage stochastic programming that knows no hub."""
