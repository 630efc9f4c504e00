from h2hub.transition import shipped

TRANSITION = SETTINGS.transition
TRANSITION_CASE = f"{OUT}/transition/case.json"
TRANSITION_PLAN = ("years", "capacity", "routes", "flows", "power", "generation", "limits")
# The parts that can be switched off, with the result that each gives to the summary.
TRANSITION_EXTRAS = {
    name: result
    for name, result, wanted in (
        ("carbon", "carbon", TRANSITION.carbon_sweep.values_per_t),
        ("sensitivity", "ranking", TRANSITION.sensitivity.draws),
    )
    if wanted
}
TRANSITION_PLOTS = ("network", "growth", "budgets", *TRANSITION_EXTRAS)


def sizing_results():
    checks = [name for name in ("certificate", "backtest", "replay") if name in CHECKS]
    parts = {name: f"sizing/{name}.json" for name in ("finance", *checks)}
    notes = ["scenarios/all.json", "scenarios/reduction.json"]
    files = ["sizing/operation.png"]
    if not PLAN.from_table:
        notes += [*prepared_notes(*SERIES), "fit/refuelling.json"]
    if SETTINGS.scenarios.source == "generated" or "certificate" in CHECKS:
        files.append("fit/prices.png")
    if not PLAN.from_table and not SETTINGS.refuelling.hourly.path:
        files.append("fit/refuelling.png")
    if "validation" in CHECKS:
        files += ["scenarios/validation.json", "scenarios/validation.png"]
    files += [f"sizing/{name}.png" for name in ("frontier", "certificate") if name in CHECKS]
    return {"sizing": "sizing/summary.json", **parts}, notes, files


def pricing_results():
    plots = ("energy", "pipeline", "cash_flow", "premium", "tornado", "trade", "years")
    files = [f"pricing/{name}.png" for name in plots]
    return {"pricing": "pricing/summary.json"}, prepared_notes(*MARKET_SERIES), files


def markets_step(call, *sections):
    return step(call, *sections, sample=SETTINGS.markets.sample)


def markets_results():
    parts = {"markets": "markets/summary.json"}
    files = [f"markets/{name}.png" for name in ("operation", "stores", "budgets")]
    if SETTINGS.markets.backtest.enabled:
        parts["markets_backtest"] = "markets/backtest.json"
        files.append("markets/backtest.png")
    return parts, [], files


def transition_step(call, own, *sections):
    """Without the settings of the other parts, so that a new budget does not redo the draws."""
    found = step(call, "transition", *sections, sample=False)
    for part in {"robust", "carbon_sweep", "sensitivity", "break_even"} - set(own):
        del found["settings"]["transition"][part]
    return found


def transition_files(names, suffix):
    return {name: f"{OUT}/transition/{name}.{suffix}" for name in names}


def transition_results():
    plots = [f"transition/{name}.png" for name in TRANSITION_PLOTS]
    return {"transition": "transition/summary.json"}, [], plots


# A study's function gives its results for the closing table, the files whose warnings the table
# shows, and its other files.
STUDIES = {
    "sizing": sizing_results,
    "pricing": pricing_results,
    "markets": markets_results,
    "transition": transition_results,
}
