"""The report's part on the bids."""

from collections.abc import Iterator

import numpy as np

from h2hub.report import blocks, defaults
from h2hub.report.blocks import Exhibit, Fact, Figures, Part, Run, Section, amount, number
from h2hub.report.charts import BLUE, GREEN, GREY, ORANGE, PALE, PINK, RED, Chart, Panel, Trace

_SUMMARY, _BIDS, _OUTLOOK = "bids/summary.json", "bids/bids.csv", "bids/outlook.csv"
_SCHEDULE, _BACKTEST, _DAYS = "bids/schedule.csv", "bids/backtest.json", "bids/backtest.csv"
_OPERATORS = {
    "steady": ("Steady production", PALE),
    "fixed": ("Fixed schedule", ORANGE),
    "curves": ("Bid curves", BLUE),
    "perfect": ("Perfect foresight", GREY),
}
_MARKET = ("lot_mw", "max_points", "price_floor_per_mwh", "price_cap_per_mwh")


def sections(run: Run) -> list[Section]:
    """The one section of this study."""
    summary, prices = run.json(_SUMMARY), run.config.prices
    source = {"sample": "A synthetic sample", "ieso": "The IESO"}.get(prices.source)
    own = Section(
        "Bids",
        "Day-ahead bid curves for {day} ({time_zone}), from {scenarios} scenarios of what was "
        "known before the auction.".format(**summary),
        list(_figures(run, summary)),
        [_SUMMARY, *[_BACKTEST] * (_BACKTEST in run)],
        _exhibits(run),
        blocks.origin(summary),
        list(_answer(run, summary)),
        ["bids.imbalance_cost_per_mwh", *(f"bids.market.{key}" for key in _MARKET)],
        [
            (
                "Bids' prices",
                source or f"{prices.path}, column {summary['read']['prices']['column']}",
            )
        ],
        list(_qualifiers(run, summary)),
    )
    return [own]


def _net(mwh: float) -> str:
    return f"a net {'sale' if mwh < 0 else 'purchase'} of {abs(mwh):,.1f} MWh"


def _answer(run: Run, summary: Part) -> Iterator[str]:
    day, limits = summary["day"], run.table(_OUTLOOK)["run_below_per_mwh"]
    if cleared := summary["cleared"]:
        yield (
            f"On {day} the bids cleared {_net(cleared['mwh'])}. The day costs "
            f"{amount(cleared['cost'], run.money)}, and the stock goes from "
            f"{summary['start']['stock_kg']:,.0f} to {cleared['next']['stock_kg']:,.0f} kg."
        )
    else:
        yield (
            f"For {day}, enter the curves of {_BIDS}. They are expected to clear "
            f"{_net(summary['expected_mwh'])}, and the day to cost "
            f"{amount(summary['expected_cost'], run.money)}."
        )
    if limits.notna().any():
        yield (
            f"In the median hour the plant should run at prices below {number(limits.median())} "
            f"{run.money} per MWh; {_OUTLOOK} has each hour's limit."
        )
    yield from blocks.unproven(summary, "bid")
    if _BACKTEST in run and (tested := run.json(_BACKTEST))["captured_share"] is not None:
        saved = tested["earned_saving"]
        yield (
            f"From {tested['first_day']} to {tested['last_day']}, such bids would have cost "
            f"{amount(abs(saved), run.money)} {'less' if saved >= 0 else 'MORE'} than steady "
            f"production: {100 * tested['captured_share']:z.0f} % of the saving with perfect "
            "foresight."
        )


def _qualifiers(run: Run, summary: Part) -> Iterator[str]:
    config, start = run.config, summary["start"]
    hub, market, imbalance = config.hub, config.bids.market, config.bids.imbalance_cost_per_mwh
    if summary["design_from"] == "sizing":
        yield (
            "The sizes are those that sizing chose. For a plant that stands, give bids.design. "
            "The bids keep neither sizing.annual_limits nor sizing.hook."
        )
    phrases = {
        "bids.day": f"delivery on {summary['day']}, the day after the last prices",
        "bids.stock_kg": f"a stock of {start['stock_kg']:,.0f} kg",
        "bids.imbalance_cost_per_mwh": f"imbalance at {imbalance:g} per MWh",
        "bids.market": f"products of {market.step_minutes} minutes in lots of {market.lot_mw:g} MW",
        "hub.electrolyser.energy_kwh_per_kg": f"{hub.electrolyser.energy_kwh_per_kg:g} kWh per kg",
        "hub.grid.charge_per_mwh": f"a grid charge of {hub.grid.charge_per_mwh:g} per MWh",
        "hub.hydrogen.purchase_price_per_kg": (
            f"{hub.hydrogen.purchase_price_per_kg:g} per kg that is not made"
        ),
    }
    if hub.battery:
        phrases["bids.battery_mwh"] = "an empty battery"
    if hub.grid.peak_charge_per_mw_month:
        phrases["bids.peak_mw"] = "no peak yet this month"
    if "matching_position" in start["positions"]:
        phrases["bids.matching_position_mwh"] = "a matching position of 0"
    if config.offtake.kg_per_day is None and not config.refuelling.hourly.path:
        phrases["refuelling"] = "the preset's vehicles"
    rules, prices = defaults.contracts(run, bool(config.demand_response_hours.path), phrases)
    if not hub.carbon.price_per_t:
        rules.pop("grid_co2.kg_per_mwh", None)
    if left := [f"{text} ({k})" for k, text in (rules | prices).items() if k not in run.given]:
        yield f"You did not set these, so the bids assume {'; '.join(left)}."
    if members := summary["read"].get("bids.price_ensemble", {}).get("members"):
        listed = ", ".join(members if len(members) < 7 else [*members[:3], "...", *members[-2:]])
        yield f"The scenarios are {len(members)} columns of bids.price_ensemble: {listed}."
    yield from defaults.wrong_money(config)


def _figures(run: Run, summary: Part) -> Figures:
    money, (low, high) = run.money, summary["cost_band"]
    products = "{products} products of {step_minutes} minutes, {time_zone}".format(**summary)
    yield [Fact("Day", summary["day"], note=products)]
    sizes = [(*blocks.with_unit(key), size) for key, size in summary["design"].items()]
    yield [Fact(name, size, unit, int(bool(unit))) for name, unit, size in sizes]
    yield [Fact.of("Expected purchase", summary, "expected_mwh", "MWh", 1)]
    band = f"80 % of scenarios from {number(low)} to {number(high)}; running costs only"
    yield [Fact.of("Expected cost of the day", summary, "expected_cost", money, note=band)]
    first = Fact.of("Stock at the start", summary["start"], "stock_kg", "kg")
    yield [first, Fact.of("Expected at the end", summary, "expected_stock_kg", "kg")]
    yield [Fact.of("Expected to be bought or unmet", summary, "expected_bought_kg", "kg")]
    if cleared := summary["cleared"]:
        off = Fact.of("Imbalance", cleared, "imbalance_mwh", "MWh", 1)
        yield [Fact.of("Cleared", cleared, "mwh", "MWh", 1), off]
        bought = Fact.of("Bought or unmet", cleared, "bought_kg", "kg")
        yield [Fact.of("Cost as cleared", cleared, "cost", money), bought]
        note = "in bids/next.yaml"
        yield [Fact.of("Stock for the next run", cleared["next"], "stock_kg", "kg", note=note)]
    if skill := summary["forecast"]:
        yield _skill(run, skill, "Recent")
    yield blocks.solve_facts(summary, "for these price steps, before rounding to lots")
    if _BACKTEST in run:
        yield from _tested(run, run.json(_BACKTEST))


def _skill(run: Run, skill: Part, when: str) -> list[Fact]:
    unit, note = f"{run.money} per MWh", f"mean absolute, {skill['days']} days"
    return [
        Fact.of(f"{when} forecast error", skill, "error_per_mwh", unit, 1, note),
        Fact.of(f"{when} 'same as a week ago'", skill, "week_ago_error_per_mwh", unit, 1),
        Fact.of(f"{when} 'same as yesterday'", skill, "yesterday_error_per_mwh", unit, 1),
    ]


def _tested(run: Run, tested: Part) -> Figures:
    money, rows = run.money, []
    yield [Fact.of("Captured share", tested, "captured_share", "%", 1)]
    earned = Fact.of("Saving earned", tested, "earned_saving", money)
    yield [earned, Fact.of("Saving promised", tested, "promised_saving", money)]
    note = f"of {tested['demand_kg']:,.0f} kg; bought, or unmet"
    yield [Fact.of("Demand not made in the backtest", tested, "unmet_kg", "kg", note=note)]
    yield _skill(run, tested["forecast"], "Backtest's")
    for name, own in tested["operators"].items():
        share = None if own["captured_share"] is None else 100 * own["captured_share"]
        rows.append(own | {"name": _OPERATORS[name][0], "captured_share": share})
    columns = {
        "name": ("Operator", 0),
        "cost": (f"Cost, {money}", 0),
        "promised_cost": (f"Promised, {money}", 0),
        "captured_share": ("Captured, %", 1),
        "imbalance_cost": (f"Imbalance, {money}", 0),
        "bought_kg": ("Not made, kg", 0),
        "final_stock_kg": ("Final stock, kg", 0),
    }
    note = "{days} day(s) from {first_day} to {last_day}. Running costs, with any change from the "
    note += "first stock of {start_stock_kg:,.0f} kg at {stock_value_per_kg:z.2f} per kg."
    yield blocks.table("Backtest of the bids", note.format(**tested), _DAYS, rows, columns)


def _exhibits(run: Run) -> Iterator[Exhibit | Chart]:
    yield bids(run)
    rows, per_mwh = run.table(_OUTLOOK), f"{run.money} per MWh"
    rows["start"] = rows["time_local"].str[11:16]
    columns = {
        "start": ("From", 0),
        "run_below_per_mwh": (f"Run below, {per_mwh}", 2),
        "forecast_per_mwh": (f"Forecast, {per_mwh}", 2),
        "expected_buy_mw": ("Expected, MW", 1),
    }
    if len(schedule := run.table(_SCHEDULE)):
        more = {"price_per_mwh": (f"Cleared, {per_mwh}", 2), "cleared_mw": ("Cleared, MW", 1)}
        rows, columns = rows.join(schedule[list(more)]), columns | more
    note = f"Up to that price the electrolysers take at least half of their most. {_BIDS} has the "
    yield blocks.table("When to run", f"{note}whole curves.", _OUTLOOK, rows, columns)
    if _BACKTEST in run:
        yield backtest(run)


def bids(run: Run) -> Chart:
    """The day's prices against the price to run below, what is bought, and four of the curves."""
    summary, rows, schedule = run.json(_SUMMARY), run.table(_OUTLOOK), run.table(_SCHEDULE)
    edges, unit = np.arange(len(rows) + 1) * summary["step_minutes"] / 60, f"{run.money} per MWh"
    ends = rows["low_per_mwh"].min(), rows["high_per_mwh"].max()
    low, high = np.array(ends) + np.array([-0.5, 0.5]) * max(ends[1] - ends[0], 2)

    def held(values: object) -> np.ndarray:
        return np.pad(np.asarray(values, float), (0, 1), "edge")

    def line(values: object, name: str, colour: str) -> Trace:
        return Trace("line", edges, held(values), name, colour, step="post")

    band = held(rows["high_per_mwh"]), "80 % of scenarios", BLUE, held(rows["low_per_mwh"])
    limits = rows["run_below_per_mwh"]
    prices = [
        Trace("band", edges, *band, step="post"),
        line(rows["forecast_per_mwh"], "Expected", BLUE),
        line(limits.where(limits.between(low, high)), "Run below", RED),
    ]
    power = [line(rows["expected_buy_mw"], "Expected", BLUE)]
    if len(schedule):
        prices.append(line(schedule["price_per_mwh"], "Cleared", "#000000"))
        power.append(line(schedule["cleared_mw"], "Cleared", "#000000"))
    curves, points = [], run.table(_BIDS)
    for at, colour in zip((2, 8, 13, 19), (GREY, GREEN, ORANGE, PINK), strict=True):
        row = rows.iloc[at * 60 // summary["step_minutes"]]
        price, mw = points[points["product"] == row["product"]][
            ["price_per_mwh", "buy_mw"]
        ].T.values
        shown, name = np.unique(price.clip(low, high)), f"Bid for {row['time_local'][11:16]}"
        curves.append(Trace("line", shown, np.interp(shown, price, mw), name, colour))
    panels = [
        Panel("Hours since midnight", unit, prices, "Price"),
        Panel("Hours since midnight", "MW", power, "Purchase"),
        Panel(unit, "MW", curves, "Four of the curves"),
    ]
    note = f"Limits and curves are drawn from {number(low)} to {number(high)} {unit} only."
    title, unproven = f"Bids for {summary['day']}", summary["status"] != "optimal"
    return Chart(title, note, [_BIDS, _OUTLOOK, _SCHEDULE], panels, 3, unproven)


def backtest(run: Run) -> Chart:
    """Each operator's saving so far against steady production, and the stock."""
    table = run.table(_DAYS).pivot(index="day", columns="operator")
    days, steady, saved, stock = table.index, table["cost"]["steady"], [], []
    for name, (label, colour) in list(_OPERATORS.items())[1:]:
        saved.append(Trace("line", days, (steady - table["cost"][name]).cumsum(), label, colour))
        if name != "fixed":
            stock.append(Trace("line", days, table["stock_kg"][name], label, colour, width=1))
    promised = (table["promised_cost"]["steady"] - table["promised_cost"]["curves"]).cumsum()
    saved.append(Trace("line", days, promised, "Bid curves, as promised", BLUE, dotted=True))
    panels = [Panel("", f"Saved so far, {run.money}", saved), Panel("", "Stock, kg", stock)]
    note = "Savings are against steady production. The stock is that at each day's end."
    return Chart("Backtest of the bids by day", note, [_DAYS], panels)
