"""Draw the plots."""

from matplotlib.figure import Figure

from h2hub.job import Job
from h2hub.output import read_csv
from h2hub.report import canvas, figures
from h2hub.scenarios.prices import PriceModel
from h2hub.scenarios.refuelling import RefuellingModel
from h2hub.scenarios.set import read_scenarios
from h2hub.timeseries.stored import price_years


def _save(job: Job, figure: Figure) -> None:
    canvas.save(figure, job.output("figure"), job.sample)


def price_fits(job: Job) -> None:
    series, years = price_years(job)
    marginals = PriceModel.from_json(job.read("model")["model"]).marginals
    prices, table = years.by_clock(series.to_numpy()), read_csv(job.input("table"))
    _save(job, figures.price_fits(prices, marginals, table, job.config.currency))


def refuelling(job: Job) -> None:
    _save(job, figures.refuelling(RefuellingModel(**job.read("model")["model"])))


def validation(job: Job) -> None:
    series, years = price_years(job)
    real = years.by_clock(series.to_numpy()) + job.config.scenarios.price_shift_per_mwh
    generated = read_scenarios(job.input("scenarios"))["price_per_mwh"]
    _save(job, figures.validation(real, generated, job.config.currency))


def operation(job: Job) -> None:
    hourly = read_csv(job.input("table"))
    _save(job, figures.operation(hourly, job.config.currency))


def frontier(job: Job) -> None:
    _save(job, figures.frontier(read_csv(job.input("table")), job.config.currency))


def certificate(job: Job) -> None:
    years, designs = read_csv(job.input("years")), read_csv(job.input("designs"))
    _save(job, figures.certificate(years, designs, job.config.currency))
