"""Run the design on fresh scenarios."""

from h2hub.sizing.case import Case, counts
from h2hub.sizing.certificate import certify
from h2hub.solve.spread import Spread
from h2hub.stages.case import load_design
from h2hub.stages.history import load_generator
from h2hub.stages.job import Job


def certificate(job: Job) -> None:
    generator, ev_design = load_generator(job), job.read("summary")["ev_design"]
    certified = certify(
        lambda first, count: Case.of(job.config, generator.fresh_years(first, count)),
        load_design(job),
        counts(ev_design) if ev_design else None,
        job.read("operation")["value_at_risk"],
        job.config.certificate,
        Spread(job.threads),
    )
    job.write_table("years", certified.years)
    job.write_table("designs", certified.designs)
    job.write("certificate", certified.summary)
