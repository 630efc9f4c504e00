"""The transition study: how many vehicles the region can fuel, and what holds them back."""

from collections.abc import Iterator
from functools import partial

from h2hub.report import blocks
from h2hub.report.blocks import Exhibit, Fact, Figures, Part, Run, Section, any_unproven, words
from h2hub.report.charts import BLUE, GREEN, GREY, ORANGE, PALE, PINK, RED, Chart, Panel, Trace

_SUMMARY, _CAPACITY, _CARBON, _RANKING = (
    f"transition/{x}" for x in ("summary.json", "capacity.csv", "carbon.csv", "sensitivity.csv")
)
_SETTINGS = (
    "carbon.vehicles_per_t",
    "carbon.plants_per_t",
    "vehicles.km_per_year",
    "vehicles.km_per_kg",
    "electrolysis.cost_per_mw_year",
    "robust.deviation_share",
    "discount_rate",
)
_LIMITS = {"line": "line", "route": "route", "build_rate": "building in", "electrolysis": "room in"}
_BINDS = {
    "build_rate": "the yearly building limit in {where} ({gain} without it)",
    "electrolysis": "the room for electrolysis in {where} ({gain} without that limit)",
    "adoption": "the adoption curve ({gain} without it)",
    "full_load": "the plants' least load ({gain} without it)",
    "route": "the truck route {where} ({gain} with routes of twice the size)",
    "line": "the line {where} ({gain} with lines of twice the size)",
    "supply": "generation and imports ({gain} with twice as much)",
    "several": "several limits at once ({gain} with all of them eased)",
}
_CHANCES = ("simulated_violation", "violation_probability", "violation_together")
_MOST_ZONES = 10


def sections(run: Run) -> list[Section]:
    """The one section of this study."""
    summary, settings = run.json(_SUMMARY), run.config.transition
    shipped = ("Transition's tables", f"The shipped case {settings.case}")
    own = Section(
        "Transition",
        f"Off-peak electrolysis and trucking in {summary['zones']} zone(s), from "
        f"{summary['first_year']} to {summary['last_year']}. Money is in present values. The net "
        "benefit is the credit for petrol's CO2, less the cost that the vehicles add.",
        [*_figures(summary), *_causes(summary)],
        [_SUMMARY],
        _exhibits(run, summary),
        blocks.origin(summary),
        list(_answer(summary)),
        [f"transition.{key}" for key in _SETTINGS],
        [] if settings.region.path else [shipped],
    )
    return [own]


def _answer(summary: Part) -> Iterator[str]:
    money, vehicles = summary["currency"], summary["vehicles"]
    share = f"by {summary['last_year']}, {100 * summary['penetration']:.2f} % of the fleet"
    carried = f"{vehicles:,} fuel-cell vehicles {share}" if vehicles else "no fuel-cell vehicles"
    yield f"The robust plan carries {carried}."
    yield from blocks.unproven(summary, "plan")
    if "limited_by" in summary:  # Stored results may be older than this and the next figures.
        yield f"It is limited by {_binds(summary)[0]}."
    if vehicles:
        yield (
            f"It takes {summary['electrolysis_mw']:,.0f} MW of electrolysis and {summary['trucks']}"
            f" truck(s), for a net benefit of {blocks.amount(summary['net_benefit'], money)}."
        )
    if vehicles and "co2_added_t" in summary:
        added, saved = summary["co2_added_t"], summary["co2_saved_t"]
        yield (
            f"It saves {saved:,.0f} t of CO2 from petrol, and the region's power plants emit "
            f"{abs(added):,.0f} t {'more' if added > -0.5 else 'less'}"
            + (": IT RAISES CO2." if added > saved + 0.5 else ".")
        )
    if "violation_together" in summary:
        # The bound alone can exceed the last figure, as if prices that move together were safer.
        apart, bound, together = (f"{100 * summary[key]:.2f} %" for key in _CHANCES)
        yield (
            f"The chance of a higher cost is {apart} if prices are independent (its theoretical "
            f"bound is {bound}), and {together} if they move together."
        )
    yield f"A plan that ignored uncertainty would carry {summary['deterministic']['vehicles']:,}."
    price = summary["break_even_price_per_kg"]
    yield f"An off-peak plant breaks even at {price:z,.2f} {money} per kg."


def _binds(summary: Part) -> list[str]:
    found = []
    for row in summary["limited_by"]:
        more = f" and {len(row['where']) - 3} more" if len(row["where"]) > 3 else ""
        gain = f"{100 * row['penetration']:.2f} % in {row['year']}"
        gain += ", not proven," * (row["status"] != "optimal")
        found.append(
            _BINDS[row["kind"]].format(where=", ".join(row["where"][:3]) + more, gain=gain)
        )
    return found or ["cost: easing its limits brings no more vehicles"]


def _share(plan: Part) -> str:
    return f"{100 * plan['penetration']:.2f} %" + ", not proven" * (plan["status"] != "optimal")


def _figures(summary: Part) -> Figures:
    def fact(name: str, key: str, unit: str = "", decimals: int = 0, note: str = "") -> Fact:
        return Fact.of(name, summary, key, unit, decimals, note)

    money, nominal = summary["currency"], summary["deterministic"]
    share = fact("Share of the fleet", "penetration", "%", 2)
    yield [fact(f"Vehicles in {summary['last_year']}", "vehicles"), share]
    if "limited_by" in summary:
        yield [Fact("Limited by", "; ".join(_binds(summary)))]
    yield [fact("Electrolysis", "electrolysis_mw", "MW"), fact("Trucks", "trucks")]
    yield [fact("Net benefit", "net_benefit", money, note="present value")]
    if "co2_added_t" in summary:
        yield [fact("CO2 saved from petrol", "co2_saved_t", "t", note="all years")]
        yield [fact("CO2 added at power plants", "co2_added_t", "t", note="all years")]
        yield [fact("Net imports added", "imports_added_mwh", "MWh", note="their CO2 is left out")]
    yield [fact("Protected cost, with the base load", "cost", money, note="present value")]
    yield [fact("Budget of uncertainty", "budget", "terms", 1, f"of {summary['uncertain_terms']}")]
    yield [fact("Chance of a higher cost, in theory", "violation_probability", "%", 2)]
    yield [fact("Chance of a higher cost, simulated", "simulated_violation", "%", 2)]
    yield [fact("Chance of a higher cost, if errors last", "simulated_violation_lasting", "%", 2)]
    if "violation_together" in summary:
        yield [fact("Chance of a higher cost, prices together", "violation_together", "%", 2)]
    yield [fact("Break-even price", "break_even_price_per_kg", f"{money} per kg", 2, "off-peak")]
    yield blocks.solve_facts(summary, gap_of="of the net benefit")
    yield [Fact("Vehicles without uncertainty", nominal["vehicles"], note=_share(nominal))]
    shares = (f"{plan['budget']:g}: {_share(plan)}" for plan in summary["budgets"])
    yield [Fact("Share of the fleet by budget", "; ".join(shares))]


def _causes(summary: Part) -> Figures:
    last, ranking = summary["last_year"], summary["sensitivity"]
    reached = [
        "the adoption curve" if x["kind"] == "adoption" else f"{_LIMITS[x['kind']]} {x['where']}"
        for x in summary["binding_limits"]
        if last in x["years"] and x["kind"] in (*_LIMITS, "adoption")
    ]
    if reached := list(dict.fromkeys(reached)):
        more = f"; {len(reached) - 5} more" if len(reached) > 5 else ""
        yield [Fact(f"At their limit in {last}", "; ".join(reached[:5]) + more)]
    if resolved := [row for row in ranking["parameters"] if row["resolved"]]:
        reordered = sorted(resolved, key=lambda row: -row["vehicle_index"])
        first, own = ("; ".join(x["parameter"] for x in rows[:3]) for rows in (resolved, reordered))
        yield [Fact("Most sensitive to", first, note=_draws(ranking))]
        if own != first:
            yield [Fact("Most sensitive to, less the base load", own)]


def _draws(ranking: Part) -> str:
    return f"from {ranking['draws']} draw(s)" + ", so the order is rough" * ranking["rough"]


def _exhibits(run: Run, summary: Part) -> Iterator[Exhibit | Chart]:
    behind = [f"transition/{name}.csv" for name in ("capacity", "flows", "routes")]
    picture = run.files["transition/network.png"]
    yield Exhibit("The plan on the network", "", behind, png=picture, wide=True)
    yield from (growth(run), budgets(run))
    rows, last = run.table(_CAPACITY), summary["last_year"]
    columns = {"zone": ("Zone", 0), "electrolysis_mw": ("Electrolysis, MW", 1)}
    columns |= {"made_kg_per_day": ("Made, kg a day", 0), "vehicles": ("Vehicles", 0)}
    yield blocks.table(f"The zones in {last}", "", _CAPACITY, rows[rows["year"] == last], columns)
    limits = [
        [words(limit["kind"]), limit["where"], str(min(limit["years"])), str(len(limit["years"]))]
        for limit in summary["binding_limits"]
    ]
    note, headings = "" if limits else "None is.", ["Limit", "Where", "First in", "Years"]
    yield Exhibit("Limits that are reached", note, ["transition/limits.csv"], headings, limits)
    yield from (x(run) for x, file in ((carbon, _CARBON), (sensitivity, _RANKING)) if file in run)


def network(run: Run) -> Chart:
    """The map of the last year."""
    from h2hub.studies.transition.map import draw  # Only a PNG may pay for matplotlib.

    summary = run.json(_SUMMARY)
    title, unproven = f"The plan in {summary['last_year']}", summary["status"] != "optimal"
    return Chart(title, "", [], [], unproven=unproven, by_hand=partial(draw, run))


def growth(run: Run) -> Chart:
    """Vehicles, and each zone's electrolysis, by year."""
    years, capacity = map(run.table, files := ["transition/years.csv", _CAPACITY])
    built = capacity.pivot(index="year", columns="zone", values="electrolysis_mw")
    order = built.iloc[-1].sort_values(ascending=False, kind="stable").index
    stack = [(zone, built[zone]) for zone in order]
    if len(stack) > _MOST_ZONES:
        stack[_MOST_ZONES - 1 :] = [("Others", built[order[_MOST_ZONES - 1 :]].sum(axis=1))]
    plants = [Trace("bars", built.index.astype(str), mw, zone) for zone, mw in stack]
    fleet = [Trace("bars", years["year"].astype(str), years["vehicles"], colour=GREY)]
    panels = Panel("", "Fuel-cell vehicles", fleet), Panel("", "Electrolysis, MW", plants, "", True)
    unproven = run.json(_SUMMARY)["status"] != "optimal"
    return Chart("The plan by year", "", files, panels, 2, unproven)


def budgets(run: Run) -> Chart:
    """Protected cost, the chance of a higher one, and the share of the fleet, by budget."""
    summary, plans = run.json(_SUMMARY), run.table(file := "transition/budgets.csv")
    robust, costs, shares = plans[plans["budget"].notna()], [], []
    for paid, word in ((False, "Without"), (True, "With")):
        rows, name = robust[robust["emission_cost"] == paid], f"{word} the cost of plants' CO2"
        trace = partial(Trace, "joined", rows["budget"], name=name, colour=BLUE if paid else ORANGE)
        costs.append(trace(rows["cost"] / 1e6, dotted=not paid))
        shares.append(trace(100 * rows["penetration"], dotted=not paid))
    chances = [
        trace(100 * rows["violation_probability"], name="In theory", colour=GREY),
        trace(100 * rows["simulated_violation"], name="Simulated", colour=GREEN),
        trace(100 * rows["simulated_violation_lasting"], name="If errors last", colour=PINK),
    ]
    if "violation_together" in rows:
        together = 100 * rows["violation_together"]
        chances.append(trace(together, name="If prices move together", colour=RED))
    axis = f"Budget, of {summary['uncertain_terms']} cost terms"
    panels = [
        Panel(axis, f"Protected cost, million {summary['currency']}", costs),
        Panel(axis, "Chance that the cost is higher still, %", chances),
        Panel(axis, f"Share of the fleet in {summary['last_year']}, %", shares),
    ]
    note = "The budget is the number of terms that may be at their worst at once. "
    note += "The theory and the simulation take the years' errors as independent."
    return Chart("What protection costs", note, [file], panels, 3, any_unproven(plans))


def carbon(run: Run) -> Chart:
    """The share of the fleet against the credit for petrol's CO2."""
    summary, rows = run.json(_SUMMARY), run.table(_CARBON)
    trace = Trace("joined", rows["carbon_value_per_t"], 100 * rows["penetration"])
    credit = f"Credit for petrol's CO2, {summary['currency']} per t"
    panel = Panel(credit, f"Share of the fleet in {summary['last_year']}, %", [trace])
    title, note = "Vehicles against the value of carbon", "Plans that ignore uncertainty."
    return Chart(title, note, [_CARBON], [panel], unproven=any_unproven(rows))


def sensitivity(run: Run) -> Chart:
    """How a wrong estimate of each parameter moves the plan's true cost."""
    summary, rows, traces = run.json(_SUMMARY), run.table(_RANKING), []
    for resolved, name, colour in ((True, "All cost", BLUE), (False, "Within the gaps", PALE)):
        if (own := rows["resolved"] == resolved).any():
            index, error = rows["deviation_index"].where(own), rows["standard_error"].fillna(0)
            traces.append(Trace("bars", rows["parameter"], index, name, colour, error=error))
    own = Trace("dots", rows["parameter"], rows["vehicle_index"], "Less the base load's", ORANGE)
    panel = Panel("", summary["currency"], [*traces, own], stacked=True, horizontal=True, log=True)
    note = f"The average deviation index and its standard error, {_draws(summary['sensitivity'])}."
    unproven = any_unproven(run.table("transition/draws.csv"))
    return Chart("The parameters that matter most", note, [_RANKING], [panel], unproven=unproven)
