"""Small plants with renewables, and the reference cases."""

import json

import numpy as np
from hubs import USUAL

from h2hub.config.load import load_config
from h2hub.hub.renewables import profile_columns
from h2hub.scenarios.table import read_scenario_table
from h2hub.studies.sizing.case import Case


def reference(folder, name, **more):
    """A case of `folder`/reference/plant, and its known optimum."""
    folder = folder / "reference/plant"
    config = load_config(folder / f"{name}.yaml", more)
    source = config.scenarios.model_copy(update={"path": str(folder / config.scenarios.path)})
    scenarios, _ = read_scenario_table(
        source,
        lambda column, hours: np.full(hours, USUAL[column]),
        True,
        profile_columns(config.renewables),
    )
    return Case.of(config, scenarios), json.loads((folder / "expected.json").read_text())[name]
