"""What SLURM gave this job, and its environment for starting MPI ranks."""

import json
import os

_KEPT = "H2HUB_SLURM_ALLOCATION"
# By these an MPI library takes its process for a rank that a launcher has started.
_OF_A_RANK = ("PMI_", "PMIX_", "SLURM_STEP")


def keep_allocation() -> None:
    """Call in the batch job. Snakemake's job-step executor then drops SLURM's variables, without
    which `mpiexec` would put every rank on the first node and `srun` forget SLURM_MPI_TYPE."""
    if "SLURM_JOB_ID" in os.environ and not allocation():
        ours = {k: v for k, v in os.environ.items() if k.startswith(("SLURM_", "SRUN_"))}
        os.environ[_KEPT] = json.dumps(ours)


def allocation() -> dict[str, str]:
    """The variables that were kept for this job. None outside one that Snakemake submitted."""
    kept: dict[str, str] = json.loads(os.environ.get(_KEPT, "{}"))
    return kept if kept.get("SLURM_JOB_ID") == os.environ.get("SLURM_JOB_ID") else {}


def allocated(name: str) -> int | None:
    """A count, such as SLURM_NTASKS."""
    return int(count) if (count := allocation().get(name)) else None


def leave_job_step() -> None:
    """A step runs below `srun`'s task and has no line to it, so MPI must start there alone."""
    for name in [name for name in os.environ if name.startswith(_OF_A_RANK)]:
        del os.environ[name]
