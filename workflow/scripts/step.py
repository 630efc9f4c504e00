"""Every rule's script: call the function of h2hub that the rule names."""

from h2hub.job import run_step
from h2hub.optimize.slurm import leave_job_step

# Worker processes import this file again.
if __name__ == "__main__":
    leave_job_step()
    job = snakemake  # noqa: F821
    given = dict(job.input.items()) | dict(job.params.items())
    run_step(given.pop("step"), given, dict(job.output.items()), job.threads, job.log[0])
