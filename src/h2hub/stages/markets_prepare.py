"""The day's prices, loads and scenarios."""

from h2hub.markets.forecast import doubts
from h2hub.markets.inputs import Inputs
from h2hub.stages.job import Job


def prepare(job: Job) -> None:
    inputs = Inputs(job.config.markets, job.config.currency)
    case = inputs.case(inputs.day(), job.config.seed)
    if case.hub.regulation.history_days:
        inputs.warnings += doubts(case.by_slot(case.day_ahead_price), case.regulation_price)
    job.write("case", {"read": inputs.notes, "input_warnings": inputs.warnings, **case.to_json()})
