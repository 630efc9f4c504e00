"""The registry of studies. Each has a folder here, and its rules in workflow/rules/<name>.smk."""

from importlib import import_module

from h2hub.studies.study import Study

_NAMES = ("sizing", "pricing", "markets", "transition", "bids")
STUDIES: dict[str, Study] = {name: import_module(f"{__name__}.{name}").STUDY for name in _NAMES}
