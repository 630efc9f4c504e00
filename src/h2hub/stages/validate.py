"""Compare generated with historical years."""

from h2hub.sizing.validation import validate
from h2hub.solve.spread import Spread
from h2hub.stages.case import load_case, load_design
from h2hub.stages.history import load_generator
from h2hub.stages.job import Job


def validation(job: Job) -> None:
    real = load_generator(job).historical_years()
    table, designs = validate(load_case(job), real, load_design(job), Spread(job.threads))
    job.write_table("table", table)
    statistics = table.set_index("statistic").to_dict("index")
    job.write("summary", {"years": real.names, "statistics": statistics, "on_history": designs})
