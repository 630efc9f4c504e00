"""The day's prices, loads and scenarios."""

from h2hub.markets.inputs import Inputs
from h2hub.stages.job import Job


def prepare(job: Job) -> None:
    inputs = Inputs(job.config.markets, job.config.currency)
    case = inputs.case(inputs.day(), job.config.seed)
    job.write("case", {"read": inputs.notes, "input_warnings": inputs.warnings, **case.to_json()})
