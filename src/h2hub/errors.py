"""Failures that a user can act on. The workflow prints them without a traceback."""


class HubError(Exception):
    """The message names the cause and the remedy."""


class InputError(HubError):
    """A setting or a file is wrong, missing or in doubt."""


class SolveError(HubError):
    """A solve ended without a usable answer."""


class InfeasibleError(SolveError):
    """No decision meets the model's limits."""


class OutOfTimeError(SolveError):
    """The time limit ran out."""
