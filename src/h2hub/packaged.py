"""Where the workflow's own files are: inside an installed package, or beside a checkout's src/."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def workflow_file(name: str) -> Path:
    """`name` is the path in the repository."""
    installed = _PACKAGE / "_files"
    return (installed if installed.is_dir() else _PACKAGE.parents[1]) / name


def snakefile() -> str:
    """The workflow's path, for Snakemake's `module` directive or its `--snakefile`."""
    return str(workflow_file("workflow/Snakefile"))
