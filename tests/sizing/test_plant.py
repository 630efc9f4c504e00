"""Plants with renewables, worked by hand. A module of 1 MW makes 20 kg an hour."""

import numpy as np
import pytest
from hubs import EXACT, case_of, headline_of, scenarios_of
from plants import awkward_plant, by_hand, fixed, some_designs, with_weather

from h2hub.config.load import load_config
from h2hub.errors import InfeasibleError, InputError
from h2hub.studies.sizing.case import expected
from h2hub.studies.sizing.problem import BendersSizing, sizing_problem
from h2hub.studies.sizing.recourse import route_of
from h2hub.studies.sizing.week import week

YEAR = 8760


def hours_of(price, demand=20, **profiles):
    scenarios = scenarios_of(price_per_mwh=price, hydrogen_demand_kg=demand)
    return with_weather(scenarios, **profiles) if profiles else scenarios


def hourly(scenarios, settings, **design):
    """The accounts of an hour, on average."""
    case = case_of(scenarios, **settings)
    design = case.nothing | {"electrolysers": 1} | design
    year = expected(case.accounts(design, BendersSizing(case, EXACT).schedules(design)))
    return {name: x / YEAR for name, x in year.items()}


@pytest.mark.parametrize(("most", "sold"), [(None, 0.25), (0.1, 0.1)])
def test_heat_is_sold_up_to_the_customers_demand(most, sold):
    heat = {"price_per_mwh": 40, "recoverable_share": 0.25, "max_mw": most}
    found = hourly(hours_of([50, 50]), by_hand(heat=heat))
    assert (found["heat_sales"], found["cost"]) == pytest.approx((40 * sold, 50 - 40 * sold))


def test_what_leaks_must_be_made_again():
    settings = by_hand(tank={"loss_share_per_day": 0.5})
    found = hourly(hours_of([10, 900], [0, 10]), settings, tanks=1, compressors=1)
    assert 2 * found["made_kg"] == pytest.approx(10 / 0.5 ** (1 / 24))


@pytest.mark.parametrize(("way", "most"), [("injection", 4), ("withdrawal", 6)])
def test_a_caverns_flows_are_limited(way, most):
    settings = by_hand(tank={f"max_{way}_kg_per_hour": most})
    found = hourly(hours_of([0, 900], [0, 20]), settings, tanks=2, compressors=1)
    assert 2 * found["bought_kg"] == pytest.approx(20 - 2 * most)


@pytest.mark.parametrize(
    ("period", "intake", "mean_price"),
    [("hour", None, 85), ("day", None, 60), ("week", None, 35), ("week", 15, 53.75)],
)
def test_a_delivery_target_is_met_in_its_cheapest_hours(period, intake, mean_price):
    """Half a module's output is due, at 10 and 60 on one day, and at 110 and 160 on the next."""
    hydrogen = {"delivery_period": period, "max_delivery_kg_per_hour": intake}
    found = hourly(hours_of(np.repeat([10, 60, 110, 160], 12), 10), by_hand(hydrogen=hydrogen))
    assert found["electricity"] == pytest.approx(mean_price / 2)


def test_a_peak_charge_flattens_the_import():
    scenarios = hours_of([10, 30], 10)
    for per_hour, peak, paid in ((5, 1, 5), (15, 0.5, 10)):
        settings = by_hand(grid={"peak_charge_per_mw_month": 744 * per_hour})
        found = hourly(scenarios, settings, tanks=1, compressors=1)
        assert (found["peak_charge"], found["electricity"]) == pytest.approx(
            (per_hour * peak, paid)
        )


def test_an_hourly_charge_moves_production():
    settings = by_hand(grid={"charge_per_mwh": 2, "hourly_charge_per_mwh": [5, 50] * 12})
    found = hourly(hours_of([30, 10], 10), settings, tanks=1, compressors=1)
    assert (found["electricity"], found["grid_charge"]) == pytest.approx((15, 3.5))


def test_off_the_grid_the_plant_powers_its_own_compression():
    settings = by_hand(grid={"max_mw": 0}, compressor={"energy_kwh_per_kg": 10})
    settings["renewables"] = {"wind": {"price_per_mwh": 0, "max_mw": 9}}
    found = hourly(hours_of([-500, 70], wind=[0.6, 2]), settings, wind_mw=1)
    assert (found["made_kg"], found["curtailed_mwh"]) == pytest.approx((15, 0.4))
    assert found["cost"] == pytest.approx(5 * 25)


def test_part_load_saves_energy():
    curve = [{"load": 0.4, "energy_kwh_per_kg": 40}]
    found = hourly(hours_of([50, 50], [10, 15]), by_hand(electrolyser={"part_load": curve}))
    assert found["energy_mwh"] == pytest.approx((0.4 + 0.7) / 2)


def windy(**hub):
    """4 MW on site at 20 a MWh, and a contract for 1 MW at 45."""
    sources = {
        "wind": {"capital_per_mw_year": 20 * YEAR * 0.4, "min_mw": 4, "max_mw": 4},
        "Solar park": {"delivery": "grid", "price_per_mwh": 45, "min_mw": 1, "max_mw": 1},
    }
    parts = {"electrolyser": fixed(1), "tank": fixed(0), "compressor": fixed(0)}
    settings = by_hand(grid={"max_export_mw": 1}, **parts, **hub) | {"renewables": sources}
    weather = {"wind": [[0.7, 0.1], [0.75, 0.05]], "Solar park": [0, 0.2]}
    return hours_of([[40, 120]] * 2, **weather), settings | {
        "matching": {"period": "hour", "min_share": 0}
    }


def test_power_is_shown_apart_from_hydrogen(tmp_path):
    shown = headline_of(tmp_path, *windy())
    facts, years = shown.facts("Sizing"), shown.run.table("sizing/accounts.csv")
    # Generated: 2 MWh at 40, and 0.4 or 0.2 at 120. The contract's 0.2 MWh earn 75 each.
    profit = ((80 + 0.3 * 120 + 0.2 * 75) / 2 - 4 * 20 * 0.4) / 20
    assert facts["Profit on power [CAD per kg]"] == pytest.approx(profit)
    assert facts["Cost with power at market prices [CAD per kg]"] == pytest.approx(80 / 20)
    assert facts["Cost per kg delivered [CAD per kg]"] == pytest.approx(4 - profit)
    assert years["matched_share"].to_list() == pytest.approx([1.6 / 2, 1.4 / 2])
    assert years["curtailed_share"].to_list() == pytest.approx([0.8 / 3.2, 1 / 3.2])
    assert facts["Energy matched [%]"] == pytest.approx(75)
    assert facts["Output curtailed [%]"] == pytest.approx(100 * 0.9 / 3.2)
    assert shown.exhibit("Renewables").rows == [
        ["wind", "4.0", "14.0", "40.0", "20.00", "47.50", "59.4"],
        ["Solar park", "1.0", "0.9", "10.0", "45.00", "120.00", "150.0"],
    ]
    bars = [x.traces[0].y.to_list() for x in shown.exhibit("Matching and").panels]
    assert bars == [pytest.approx([80, 70]), pytest.approx([25, 31.25])]
    answer = shown.answer("Sizing")
    assert "4.0 MW of wind and 1.0 MW of Solar park under contract" in answer
    assert (
        "CAD per kg (293,000 CAD a year): with the same power at market prices, hydrogen" in answer
    )
    assert "Export is at its limit in 50 % of hours (hub.grid.max_export_mw)." in answer
    assert "The grid connection costs nothing" in answer
    power = {x.name: x.y.to_list() for x in week(shown.run).panels[1].traces}
    assert power == {
        "Generated on site": [2, 0.4],
        "Imported": [0, 0.6],
        "Exported": [-1, 0],
        "Electrolysers": [1, 1],
        "Available on site": [2.8, 0.4],
        "Contracted output": [0, 0.2],
    }


def test_a_batterys_gain_is_profit_on_power(tmp_path):
    battery = {"hours": 1, "round_trip_efficiency": 0.8, "capital_per_mw_year": YEAR, "max_mw": 1}
    shown = headline_of(tmp_path, hours_of([10, 110]), by_hand(battery=battery, tank=fixed(0)))
    finance = shown.run.json("sizing/finance.json")
    assert finance["profit_on_power_per_year"] == pytest.approx(YEAR * ((0.8 * 110 - 10) / 2 - 1))
    assert finance["cost_per_kg_at_market_prices"] == pytest.approx(3)
    assert "the most battery allowed; more may pay. Raise hub.battery.max_mw." in shown.answer(
        "Sizing"
    )


def test_the_week_shown_is_the_calmest(tmp_path):
    wind = np.where((np.arange(480) >= 240) & (np.arange(480) < 408), 0.1, 0.9)
    settings = by_hand() | {"renewables": {"wind": {"price_per_mwh": 1, "max_mw": 1}}}
    shown = headline_of(tmp_path, hours_of(np.full(480, 50), wind=wind), settings)
    assert week(shown.run).panels[0].traces[0].x.to_list() == list(range(240, 408))
    assert "No rule ties the electrolysers" in shown.answer("Sizing")


def test_without_export_a_longer_period_gains_nothing_and_the_answer_says_so(tmp_path):
    costs, said = [], []
    for number, (period, export) in enumerate([("hour", 0), ("year", 0), ("year", 1)]):
        settings = by_hand(electrolyser=fixed(1), grid={"max_export_mw": export})
        settings["matching"] = {"period": period}
        settings["renewables"] = {"wind": {"price_per_mwh": 1, "max_mw": 2}}
        shown = headline_of(tmp_path / str(number), hours_of([10, 10], wind=[1, 0]), settings)
        costs.append(shown.run.json("sizing/summary.json")["rp"])
        said.append("as strict as by the hour" in shown.answer("Sizing"))
    assert costs[0] == pytest.approx(costs[1]) and costs[2] < costs[0]
    assert said == [False, True, False]


def test_the_months_in_which_matching_binds_are_counted(tmp_path):
    wind = np.repeat([0.5, 1], [744, 6])
    settings = by_hand(tank=fixed(0)) | {"matching": {"period": "month"}}
    settings["renewables"] = {"wind": {"delivery": "grid", "price_per_mwh": 60, "max_mw": 9}}
    shown = headline_of(tmp_path, hours_of(np.full(750, 50), wind=wind), settings)
    assert shown.run.json("sizing/summary.json")["design"]["wind_mw"] == pytest.approx(2, 1e-3)
    assert "binds in 50 % of months" in shown.answer("Sizing")
    assert "loss on power of 0.5" in shown.answer("Sizing")


@pytest.mark.parametrize("seed", range(40))
def test_the_share_that_is_claimed_is_the_most_that_the_rule_allows(seed):
    from scipy.optimize import linprog

    plant, rng = awkward_plant(seed, hours=24), np.random.default_rng(seed)
    rule = {"period": rng.choice(["hour", "year"]), "min_share": 0}
    rule["exempt_below_per_mwh"] = rng.choice([None, 20])
    sources = {n: {"delivery": "grid", "price_per_mwh": 60, "max_mw": 4} for n in plant.renewables}
    case = case_of(plant.scenarios, **by_hand(), renewables=sources, matching=rule)
    design = case.named(some_designs(case, seed, 1)[0]) | {"electrolysers": 3}
    (flows,) = BendersSizing(case, EXACT).schedules(design)
    year = case.operation(design, 0, case.claimed(design, 0, flows))
    timed, supply = case.matching.timed(year["price_per_mwh"]) * 1.0, year["supply_mwh"]
    rows, most = ([timed], [supply.sum()]) if rule["period"] == "year" else (np.diag(timed), supply)
    rows, most = np.array([*rows, np.ones(24)]), [*most, supply.sum()]
    best = linprog(-np.ones(24), rows, most, bounds=np.c_[0 * supply, year["energy_mwh"]])
    assert year["matched_mwh"].sum() == pytest.approx(-best.fun, abs=1e-6)
    assert (rows @ year["matched_mwh"] <= np.array(most) + 1e-6).all()


@pytest.mark.parametrize("method", ["benders", "ef"])
@pytest.mark.parametrize(
    ("period", "hub", "most_mw", "rule", "remedy"),
    [
        ("hour", {}, 3, "hourly matching (matching.period: hour)", "renewables.wind.max_mw."),
        ("month", {}, 3, "matching in January (matching.period", "renewables.wind.max_mw."),
        ("hour", {"grid": {"max_mw": 0.5}}, 9, "", "hub.grid.max_mw."),
        (
            "hour",
            {"electrolyser": {"max_units": 0}},
            0.5,
            "",
            "max_units and renewables.wind.max_mw.",
        ),
    ],
)
def test_a_rule_that_cannot_be_met_is_named_with_its_remedy(
    method, period, hub, most_mw, rule, remedy
):
    settings = by_hand(hydrogen={"max_bought_share": 0.1}, **hub)
    settings["renewables"] = {"wind": {"delivery": "grid", "price_per_mwh": 60, "max_mw": most_mw}}
    settings["sizing"]["method"] = method
    scenarios = hours_of([[50, 50]] * 2, wind=[[0.9, 0.9], [0.2, 0.2]])
    case = case_of(scenarios, **settings, matching={"period": period})
    with pytest.raises(InfeasibleError) as error:
        sizing_problem(case, EXACT).solve()
    message = str(error.value)
    assert "(hub.hydrogen.max_bought_share: 0.1) in scenario s" in message and rule in message
    assert message.endswith(remedy) and ("scenario s1" in message or not rule)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"renewables": {"wind": {"price_per_mwh": 5}}}, "renewables.wind.max_mw"),
        ({"renewables": {"wind": {"max_mw": 5}}}, "has no cost"),
        ({"renewables": {"battery": {"max_mw": 5, "price_per_mwh": 5}}}, "battery_farm"),
        ({"matching": {"period": "hour"}}, "needs a source"),
        ({"matching": {"premium_per_kg": 2}}, "period is none"),
        ({"hub": {"grid": {"max_mw": 0}}}, "needs a source"),
        ({"hub": {"grid": {"hourly_charge_per_mwh": [1, 2]}}}, "24 values"),
        ({"hub": {"hydrogen": {"surplus_price_per_kg": 2}}}, "max_surplus_kg_per_hour"),
    ],
)
def test_settings_that_make_no_plant_are_refused_by_name(settings, words):
    with pytest.raises(InputError, match=words):
        load_config(settings)


@pytest.mark.parametrize(
    ("hub", "route"),
    [
        ({"heat": {"price_per_mwh": 9}}, "kernel"),
        ({"heat": {"price_per_mwh": 9, "max_mw": 1}}, "lp"),
        ({"battery": {"max_mw": 1}}, "lp"),
        ({"tank": {"loss_share_per_day": 0.01}}, "lp"),
        ({"hydrogen": {"delivery_period": "day"}}, "lp"),
        ({"grid": {"peak_charge_per_mw_month": 1}}, "lp"),
    ],
)
def test_the_kernel_takes_only_what_it_covers(hub, route):
    assert route_of(case_of(hours_of([1, 2]), **by_hand(**hub))).route == route
