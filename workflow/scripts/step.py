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
    params, inputs, outputs = (dict(named.items()) for named in (job.params, job.input, job.output))
    run_step(params, inputs, outputs, job.threads, job.log[0], list(job.wildcards.keys()))
    gc.freeze()  # Nor need they be searched at exit.
