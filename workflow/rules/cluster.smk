from h2hub.optimize import slurm
from h2hub.runner import submission
from h2hub.runner.plan import SUBFOLDER

# Each job on a cluster reads the workflow again.
if workflow.remote_exec:
    or_exit(lambda: submission.verify(SETTINGS))
    slurm.keep_allocation()
else:
    submission.record(SETTINGS, OUT)


envvars:
    *[name for name in (submission.SUBMITTED, "H2HUB_CONFIG", SUBFOLDER) if name in os.environ],
