"""Every rule's script: call the function of h2hub that the rule names."""

import gc

# Worker processes import this file again.
if __name__ == "__main__":
    # Imports make many objects and no garbage: searching them takes a quarter of a short step.
    gc.set_threshold(50_000)
    from h2hub.job import run_step
    from h2hub.optimize.slurm import leave_job_step

    leave_job_step()
    job = snakemake  # noqa: F821
    given = dict(job.input.items()) | dict(job.params.items())
    run_step(given.pop("step"), given, dict(job.output.items()), job.threads, job.log[0])
    gc.freeze()  # Nor need they be searched at exit.
