"""Load the prepared series and the fits."""

from h2hub.scenarios.generate import Generator
from h2hub.scenarios.history import History
from h2hub.scenarios.prices import PriceModel
from h2hub.scenarios.refuelling import RefuellingModel
from h2hub.stages.job import Job
from h2hub.stages.series import price_years, read_hourly


def load_history(job: Job) -> History:
    prices, years = price_years(job)
    series = [prices, *map(read_hourly, job.files("series") or [])]
    return History(years, {str(one.name): one.to_numpy() for one in series})


def load_generator(job: Job) -> Generator:
    config = job.config
    fitted = job.files("price_model")
    return Generator(
        load_history(job),
        PriceModel.from_json(job.read("price_model")["model"]) if fitted else None,
        RefuellingModel(**job.read("refuelling_model")["model"]),
        config.scenarios,
        config.refuelling.fleet_spread,
        config.seed,
    )
