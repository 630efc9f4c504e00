"""Size on some years of the history, and run the design on the others."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from h2hub.config.root import Config
from h2hub.errors import InfeasibleError
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.scenarios.generate import Generator
from h2hub.studies.sizing.case import Case
from h2hub.studies.sizing.checks.out_of_sample import CHECK_SOLVER, against_hindsight
from h2hub.studies.sizing.problem import BendersSizing
from h2hub.studies.sizing.reduction import reduced
from h2hub.timeseries.years import split_years


def backtest(
    generator: Generator, config: Config, executor: Executor = SERIAL
) -> tuple[dict[str, Any], pd.DataFrame | None]:
    """The whole chain is run again, from the fit on, without the test years."""
    history = generator.history
    train, test = split_years(history.years.first_years, config.backtest.test_years)
    if not train:
        return {"reason": "A backtest needs at least two whole years; the history has one."}, None
    known, generated = generator.refitted(train), config.scenarios.source == "generated"
    case = Case.of(config, known.planning_years() if generated else known.historical_years())
    case = case.on(reduced(case, config.reduction, executor)[0])
    problem = BendersSizing(case, CHECK_SOLVER, executor)
    try:
        designs = {"planned": problem.solve().design}
    except InfeasibleError as error:
        return {"reason": f"The years to size on give no design. {error}"}, None
    costs = problem.price(designs["planned"], CHECK_SOLVER.gap).cost
    promised = {"planned": float(problem.recourse.probability @ costs)}
    with suppress(InfeasibleError):
        mean = problem.mean_value().solve()
        designs["mean_value"], promised["mean_value"] = mean.design, mean.cost
    real = case.on(replace(generator, history=history.take(test)).historical_years())
    results, table = against_hindsight(real, designs, executor)
    for name, cost in promised.items():
        results[name]["promised_cost"] = cost
    years = {"sized_on": known.history.years.names, "tested_on": list(real.scenarios.names)}
    return years | {"designs": results}, table
