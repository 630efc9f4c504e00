"""Download one file."""

from h2hub.data.download import download
from h2hub.data.sources import Remote
from h2hub.stages.job import Job


def fetch(job: Job) -> None:
    download(Remote(job.inputs["url"], job.output("file")), job.config.downloads)
