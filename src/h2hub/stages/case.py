"""Load the sizing problem and its solution."""

import numpy as np

from h2hub.scenarios.set import read_scenarios
from h2hub.sizing.case import Case, counts
from h2hub.stages.job import Job


def load_case(job: Job) -> Case:
    return Case.of(job.config, read_scenarios(job.input("scenarios")))


def load_design(job: Job) -> np.ndarray:
    return counts(job.read("solution")["design"])
