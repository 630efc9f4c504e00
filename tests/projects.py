"""Projects for the tests of finance: from figures by hand, and from the study's steps."""

import numpy as np
from hubs import run_steps, scenarios_of

from h2hub.config.finance import Cost
from h2hub.config.load import load_config
from h2hub.finance.project import Project, Unit
from h2hub.hub.accounts import annual
from h2hub.hub.component import Line
from h2hub.job import Job
from h2hub.output import read_csv, read_json
from h2hub.scenarios.set import ScenarioSet
from h2hub.studies.sizing.project import steps

RFNBO = {"scheme": "rfnbo", "first_year": 2028, "grid_co2_kg_per_mwh": 360}
LOAN = {"share": 0.8, "rate": 0.05, "cover_ratio": 1.5, "equity_return": 0.1}


def plant(modules=(1, 1), buy=20, sale=8, life=4, finance=(), **more):
    """Modules of 1 MW at 50 kWh per kg, with no cost but power."""
    unit = {"purchase_price": 1e6, "upkeep_per_year": 0, "energy_kwh_per_kg": 50}
    unit |= {"water_l_per_kg": 0, "min_units": modules[0], "max_units": modules[1]}
    hub = {
        "electrolyser": unit,
        **{name: {"max_units": 0} for name in ("tank", "compressor")},
        "hydrogen": {
            "purchase_price_per_kg": buy,
            "sale_price_per_kg": sale,
            "purchase_is_penalty": False,
        },
        "grid": {"charge_per_mwh": 0},
        "blending": {"max_mole_fraction": 0},
        "carbon": {"price_per_t": 0},
    }
    finance = {"life_years": life, "discount_rate": 0, **dict(finance)}
    return {"hub": hub, "finance": finance, "sizing": {"annual_limits": "none"}, **more}


def flat(*prices, kg=20, probability=None):
    return scenarios_of(
        probability, price_per_mwh=np.c_[list(prices)] * [1, 1], hydrogen_demand_kg=kg
    )


def windy(wind, price=40):
    base = scenarios_of(price_per_mwh=price * np.ones_like(wind, float), hydrogen_demand_kg=20)
    values = np.concatenate([base.values, np.atleast_2d(wind)[:, None]], axis=1)
    return ScenarioSet(base.names, base.probability, values, (*base.columns, "wind_per_mw"))


def wind_of(mw, price=40):
    return {"wind": {"delivery": "grid", "price_per_mwh": price, "min_mw": mw, "max_mw": mw}}


def priced(price, upkeep=0, life=None):
    return Cost(capital_per_year=0).model_copy(
        update={"purchase_price": price, "upkeep_per_year": upkeep, "life_years": life}
    )


def project_of(unit, kg=100, sale=5, power=100, finance=(), **more):
    """One unit, which makes `kg` a year from `power`'s worth of electricity."""
    hub = {"hydrogen": {"sale_price_per_kg": sale}}
    config = load_config({"finance": dict(finance), "hub": hub})
    quantities = ("bought_kg", "energy_mwh", "net_curtailed_mwh", "co2_offset_t", "co2_credited_t")
    lines = [
        Line("electricity", "production", power / 8760),
        Line("vehicle_sales", "revenue", kg * sale / 8760),
        *(Line(name, "quantity", kg / 8760) for name in ("made_kg", "demand_kg")),
        *(Line(name, "quantity", 0) for name in quantities),
    ]
    return Project(
        config.finance, config.hub, {"plant": Unit(1, unit)}, annual(lines, [], 1) | more
    )


def ledger(paid, earned, rate, shares, carry=True):
    """Tax year by year, as an accountant would do it. `paid` is what is written off."""
    taxes, loss, last = [], 0.0, len(paid) - 1
    for year, income in enumerate(earned):
        for bought, cost in enumerate(paid[: year + 1]):
            age = year - bought
            if year == last:
                income -= cost * (1 - sum(shares[: max(age - 1, 0)]))
            elif 0 < age <= len(shares):
                income -= cost * shares[age - 1]
        if carry:
            income, loss = max(income - loss, 0), max(loss - income, 0)
        taxes.append(rate * income)
    return np.array(taxes)


class Studied:
    """The sizing study's steps up to the finance, and on request those after it."""

    def __init__(self, folder, scenarios, settings):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.config = folder, load_config(settings)
        self.files = run_steps(folder, scenarios, settings)
        self.finance = self.json("finance")

    def json(self, name):
        return read_json(self.folder / f"{name}.json")

    def table(self, name):
        return read_csv(self.folder / f"{name}.csv")

    def _step(self, step, name, **inputs):
        outputs = {"summary": self.folder / f"{name}.json", "table": self.folder / f"{name}.csv"}
        step(Job(self.config, self.files | inputs, outputs))
        return self.json(name), self.table(name)

    def lives(self):
        return self._step(steps.lives, "lives", table=str(self.files["scenarios"]))

    def neighbours(self):
        return self._step(steps.other_designs, "neighbours")
