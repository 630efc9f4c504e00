"""The frontier, the certificate, the replay, hindsight and the reduction by cost."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hubs import EXACT, case_of, design_of, history_of, hours_of, ordinary, scenarios_of
from scipy import stats

from h2hub.config.load import load_config
from h2hub.config.scenarios import Reduction
from h2hub.errors import InputError
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.scenarios.generate import Generator
from h2hub.scenarios.refuelling import from_settings
from h2hub.scenarios.set import equally_likely
from h2hub.studies.sizing.checks import out_of_sample
from h2hub.studies.sizing.checks.backtest import backtest
from h2hub.studies.sizing.checks.certificate import certify
from h2hub.studies.sizing.checks.frontier import frontier
from h2hub.studies.sizing.checks.replay import replay, rolling_schedule
from h2hub.studies.sizing.checks.validation import validate
from h2hub.studies.sizing.config import Certificate, Replay
from h2hub.studies.sizing.kernel.second_stage import KernelRecourse
from h2hub.studies.sizing.problem import BendersSizing
from h2hub.studies.sizing.reduction import reduced
from h2hub.studies.sizing.subproblems import LpRecourse
from h2hub.timeseries.years import split_years

FREE = {"annual_limits": "none"}
FLOWS = ("made_kg", "stored_kg", "withdrawn_kg", "blended_kg", "bought_kg", "stock_kg")


def larger(design, *more):
    return {name: design[name] + step for name, step in design_of(*more).items()}


def test_the_frontier_trades_cost_for_risk_and_matches_single_solves():
    scenarios = ordinary(12)
    scenarios["price_per_mwh"][:2, 10:20] += 150
    scenarios["hydrogen_demand_kg"][:2] *= 0.5
    table = frontier(case_of(scenarios, sizing=FREE), [1, 0, 0.5])
    assert table["expected_cost"].is_monotonic_increasing
    assert table["cvar"].is_monotonic_decreasing and table["cvar"].nunique() > 1
    alone = BendersSizing(
        case_of(scenarios, sizing=FREE | {"risk": {"weight": 0.5}}), EXACT
    ).solve()
    assert table.loc[1, ["expected_cost", "cvar"]].mean() == pytest.approx(alone.cost, rel=1e-5)


def drawn_from(population, seed=0):
    def fresh(first, count):
        which = np.random.default_rng([seed, first]).choice(
            len(population.scenarios), count, p=population.scenarios.probability
        )
        return population.on(
            equally_likely(
                [f"f{first + i}" for i in range(count)], population.scenarios.values[which]
            )
        )

    return fresh


@pytest.mark.parametrize("risk", [{}, {"weight": 0.5, "level": 0.6}])
def test_the_intervals_cover_what_is_known_of_a_finite_population(risk):
    population = case_of(ordinary(15, 24), sizing=FREE | {"risk": risk})
    problem, probability = BendersSizing(population, EXACT), population.scenarios.probability
    best = problem.solve()
    design, other = larger(best.design, 2, 3, 0), larger(best.design, 5, 0, 4)
    costs, other_costs = (problem.price(d, 0).cost for d in (design, other))
    truth = (
        probability @ costs,
        probability @ (other_costs - costs),
        problem.cost_of(design) - best.cost,
    )
    covered = np.zeros(3)
    for seed in range(12):
        settings = Certificate(replications=5, scenarios=3, confidence=0.9)
        found = certify(
            drawn_from(population, seed), design, other, np.median(costs), settings
        ).summary
        intervals = found["cost"], found["vss"], found["optimality_gap"]
        covered += [i["low"] <= t <= i["high"] for i, t in zip(intervals, truth, strict=True)]
    assert (covered >= 9).all()


@pytest.mark.parametrize("limits", ["each_scenario", "on_average"])
def test_fresh_years_that_fail_a_limit_are_counted_and_kept(limits):
    scenarios = scenarios_of(hydrogen_demand_kg=[[200] * 4, [5] * 4])
    population = case_of(scenarios, sizing={"annual_limits": limits})
    settings = Certificate(replications=4, scenarios=5)
    found, threaded = (
        certify(drawn_from(population), design_of(11, 0, 0), None, 0, settings, Executor(n))
        for n in (1, 2)
    )
    years = found.years
    failing = years["demand_kg"] < 1e5
    if limits == "on_average":
        mean_kg = years.groupby("replication")["demand_kg"].transform("mean") / 8760
        failing = mean_kg * (1 + 2 / (8 - 0.136 * 4)) < 0.65 * 11 / 0.0547
    assert len(years) == 20 and 0 < failing.sum() < 20
    assert found.summary["unmet_limits"] == {"min_capacity_factor": failing.sum()}
    assert (failing == (years["unmet_limits"] != "")).all()
    means = years.groupby("replication")["cost"].mean()
    interval = stats.t.interval(0.95, 3, means.mean(), stats.sem(means))
    assert (found.summary["cost"]["low"], found.summary["cost"]["high"]) == pytest.approx(interval)
    assert found.summary == threaded.summary


def test_hindsight_is_the_best_design_for_those_years():
    case = case_of(ordinary())
    best = BendersSizing(case, EXACT).solve()
    worse = larger(best.design, 0, 4, 0)
    results, table = out_of_sample.against_hindsight(case, {"worse": worse})
    assert results["hindsight"]["cost"] == pytest.approx(best.cost, rel=1e-5)
    assert results["worse"]["regret"] == pytest.approx(
        BendersSizing(case, EXACT).cost_of(worse) - best.cost, abs=100
    )
    assert len(table) == 6


@pytest.mark.parametrize("route", [KernelRecourse, LpRecourse])
def test_the_operator_cannot_see_past_the_look_ahead(route):
    scenarios, design = ordinary(1, 240), design_of(9, 30, 4)
    changed = replace(scenarios, values=scenarios.values.copy())
    changed["price_per_mwh"][:, 96 + 36 :] += 300
    changed["hydrogen_demand_kg"][:, 96 + 36 :] *= 2
    before, after = (
        np.array([flows[name] for name in FLOWS])
        for s in (scenarios, changed)
        for flows in [
            rolling_schedule(route(case_of(s), SERIAL, None), design, 0, np.zeros(3), Replay())
        ]
    )
    assert (before[:, :120] == after[:, :120]).all() and (before != after).any()
    made, stored, withdrawn, blended, bought, stock = before
    demand = scenarios["hydrogen_demand_kg"][0]
    assert made - stored - blended + withdrawn + bought == pytest.approx(demand)
    assert np.cumsum(stored - withdrawn) == pytest.approx(stock, abs=1e-6)
    assert stock.max() <= 1500 + 1e-6 and stock[23::24].max() > 0


@pytest.mark.parametrize("limits", ["each_scenario", "on_average", "none"])
def test_foresight_is_never_worse_and_equals_a_look_ahead_of_everything(limits):
    case = case_of(ordinary(3, 240), sizing={"annual_limits": limits})
    design = BendersSizing(case, EXACT).solve().design
    short, _ = replay(case, design, Replay(look_ahead_hours=3, step_hours=1))
    whole, table = replay(case, design, Replay(look_ahead_hours=240))
    assert short["overstated_profit"] > 1000 and whole["overstated_profit"] > -2
    assert whole["overstated_profit_without_limits"] == pytest.approx(0, abs=0.01)
    if limits == "each_scenario":
        named = table["unmet_limits"].str.contains("min_capacity_factor")
        assert (named == (table["capacity_factor"] < 0.65 - 1e-9)).all()


def test_reduction_by_cost_sees_through_what_does_not_matter():
    """Each cheap or dear year has twins that are the same days in another order."""
    day = ordinary(1, 24 * 8)
    rng = np.random.default_rng(0)
    years = [
        day.values[0].reshape(6, 8, 24)[:, rng.permutation(8)].reshape(6, -1) for _ in range(10)
    ]
    scenarios = equally_likely(list("abcdefghij"), np.array(years))
    scenarios["price_per_mwh"][7:] += 4
    kept, selection, _ = reduced(case_of(scenarios), Reduction(keep=2))
    assert sorted(kept.probability) == pytest.approx([0.3, 0.7])
    assert len(set(selection.nearest[:7])) == len(set(selection.nearest[7:])) == 1


def test_test_years_are_held_out():
    assert split_years([2003, 2004, 2005, 2006, 2007, 2008], None) == ([0, 1, 2, 3], [4, 5])
    assert split_years([2003, 2004, 2005], [2003]) == ([1, 2], [0])
    with pytest.raises(InputError, match=r"backtest\.test_years"):
        split_years([2003, 2004], [2009])


def test_the_certificates_npv_discounts_from_the_first_years_end():
    """One module makes 10 kg an hour at 2 per kg, which sell at 8; it costs 120,000 a year."""
    found = certify(
        drawn_from(by_hand()), design_of(1, 0, 0), None, 0, Certificate(replications=2, scenarios=2)
    )
    cash, factor = 87_600 * (8 - 2) - 12_000, 1 / 1.1 + 1 / 1.1**2
    for name in ("npv_if_every_year_alike", "npv_over_independent_years"):
        figures = found.summary[name]
        assert figures.pop("share_below_zero") == 0
        assert list(figures.values()) == pytest.approx([(cash - 108_000) * factor] * 6)
    assert found.summary["levelised_cost_per_kg"]["q50"] == pytest.approx(2 + 120_000 / 87_600)
    assert found.summary["annual_cost"]["mean"] == pytest.approx(108_000 - cash)


def by_hand(prices=(40,), demand=10):
    hub = {
        "electrolyser": {"energy_kwh_per_kg": 50, "water_price_per_l": 0},
        "grid": {"charge_per_mwh": 0},
        "carbon": {"price_per_t": 0},
        "blending": {"max_mole_fraction": 0},
    }
    scenarios = scenarios_of(price_per_mwh=np.outer(prices, [1] * 24), hydrogen_demand_kg=demand)
    finance = {"discount_rate": 0.1, "charge_rate": 0.1, "life_years": 2}
    return case_of(scenarios, hub=hub, sizing=FREE, finance=finance)


def test_the_certificates_quantiles_gap_and_vss_by_hand():
    """Year n has power at 5 n, so a kg costs n / 4. The design has a tank that it never uses."""
    case = by_hand(5.0 * np.arange(21))
    fresh = lambda first, count: case.take(range(first, first + count))  # noqa: E731
    settings = Certificate(replications=3, scenarios=7)
    found = certify(fresh, design_of(1, 1, 0), design_of(2, 1, 0), 0, settings).summary
    cost = 150_421.5 + 87_600 * (np.array([1, 5, 10, 15, 19]) / 4 - 8)
    assert [found["annual_cost"][f"q{q:02}"] for q in (5, 25, 50, 75, 95)] == pytest.approx(cost)
    assert found["annual_cost"]["share_below_zero"] == 1 and found["fresh_years"] == 21
    assert list(found["vss"].values()) == pytest.approx([120_000] * 3)
    assert list(found["optimality_gap"].values()) == pytest.approx([30_421.5, 0, 30_421.5], abs=5)


def test_regret_frontier_and_validation_by_hand():
    case, spare = by_hand([20, 60]), design_of(1, 1, 0)
    result = out_of_sample.against_hindsight(case, {"spare": spare})[0]["spare"]
    assert result["regret"] == pytest.approx(30_421.5)
    assert result["regret_share_of_gross_cost"] == pytest.approx(30_421.5 / (120_000 + 87_600 * 2))
    row = frontier(case, [0]).iloc[0]
    assert (row["expected_cost"], row["cvar"]) == pytest.approx(
        (120_000 - 6 * 87_600, 120_000 - 5 * 87_600)
    )
    long = [by_hand(p).scenarios for p in ([20, 60], [100])]
    long = [replace(s, values=np.tile(s.values, 8)) for s in long]
    table = validate(case.on(long[0]), long[1], spare)[0].set_index("statistic")
    assert table.loc["operating_cost_before_sales"].to_dict() == pytest.approx(
        {"history": 5 * 87_600, "generated": 2 * 87_600}
    )
    assert table.loc["operating_cost_sd"].to_dict() == pytest.approx(
        {"history": 0, "generated": 87_600}
    )


def test_the_replay_by_hand():
    """Power is free in the first hour and 100 after. Only foresight fills the tank with 10 kg."""
    case = by_hand()
    case = case.on(scenarios_of(price_per_mwh=[0, 100], hydrogen_demand_kg=10))
    summary = replay(case, design_of(1, 1, 1), Replay(look_ahead_hours=1, step_hours=1))[0]
    foresight = 120_000 + 30_421.5 + 25_442 - 8 * 87_600
    assert summary["cost_with_foresight"] == pytest.approx(foresight)
    assert (
        summary["overstated_profit"] == pytest.approx(4380 * 10 * 5) == summary["cost"] - foresight
    )
    assert summary["overstated_share"] == pytest.approx(4380 * 50 / -foresight)


@pytest.mark.parametrize("source", ["generated", "history"])
def test_the_backtests_design_cannot_see_the_held_out_year(source):
    hours = hours_of("2021-01-01", "2023-01-01")
    prices = pd.Series(np.random.default_rng(0).normal(30, 8, len(hours)), hours)
    config = load_config(
        {
            "scenarios": {"source": source, **({"count": 2} if source == "generated" else {})},
            "sizing": FREE,
            "fit": {"distribution": "normal"},
        }
    )
    found = []
    for factor in (1, 20):
        history = history_of(prices.where(hours.year == 2021, factor * prices))
        fills = from_settings(config.refuelling)
        found.append(
            backtest(Generator(history, None, fills, config.scenarios, 0, 1, config.fit), config)[
                0
            ]["designs"]
        )
    usual, dear = ({name: result["design"] for name, result in one.items()} for one in found)
    assert (usual["planned"], usual["mean_value"]) == (dear["planned"], dear["mean_value"])
    assert dear["hindsight"]["electrolysers"] == 1 < usual["hindsight"]["electrolysers"]
