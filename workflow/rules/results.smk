# What the report reads or links to, beside the result of a study that it goes with.
BEHIND = {
    "data/prices.json": ["data/prices.csv"],
    "sizing/summary.json": [
        "sizing/operation.json",
        "sizing/operation.csv",
        "sizing/accounts.csv",
        "sizing/convergence.csv",
        "sizing/premium.csv",
        "scenarios/fan.csv",
    ],
    "sizing/certificate.json": ["sizing/certificate_years.csv"],
    "sizing/backtest.json": ["sizing/backtest.csv"],
    "sizing/frontier.png": ["sizing/frontier.csv"],
    "scenarios/validation.json": ["scenarios/validation.csv"],
    "fit/prices.png": ["fit/prices.csv", "fit/quantiles.csv"],
    "pricing/summary.json": [
        "pricing/operation.csv",
        "pricing/premium.csv",
        "pricing/premium_by_year.csv",
        "pricing/tornado.csv",
    ],
    "markets/summary.json": [
        "markets/schedule.csv",
        "markets/regulation.csv",
        "markets/budgets.csv",
        "markets/stores.png",
    ],
    "markets/backtest.json": ["markets/backtest.csv"],
    "transition/summary.json": [f"transition/{name}.csv" for name in (*TRANSITION_PLAN, "budgets")],
    "transition/network.png": ["transition/network.png"],
    "transition/carbon.png": ["transition/carbon.csv"],
    "transition/sensitivity.png": ["transition/sensitivity.csv"],
}


def under_out(files):
    return [f"{OUT}/{file}" for file in dict.fromkeys(files)]


def study_results():
    results = [STUDIES[name]() for name in SETTINGS.studies]
    return (
        {name: file for parts, _, _ in results for name, file in parts.items()},
        [file for _, notes, _ in results for file in notes],
        [file for _, _, others in results for file in others],
    )


def summary_inputs():
    parts, notes, _ = study_results()
    return {name: f"{OUT}/{file}" for name, file in parts.items()} | {"notes": under_out(notes)}


def noted_files():
    parts, notes, _ = study_results()
    return under_out([*notes, *parts.values()])


def shown_files():
    parts, notes, others = study_results()
    named = [*parts.values(), *notes, *others]
    return under_out(file for name in named for file in BEHIND.get(name, []))


def for_snakemake_report(file):
    return report(f"{OUT}/{file}", category=file.split("/")[0].capitalize())


def final_files():
    others = map(for_snakemake_report, study_results()[2])
    return [*under_out(["summary.txt", "report.html"]), *others]


def checked_inputs():
    """What each study reads before its first solve."""
    prepared = {
        "sizing": {"sizing": f"{OUT}/scenarios/all.json", **({} if PLAN.from_table else PRICES)},
        "pricing": MARKET,
        "markets": {"markets": f"{OUT}/markets/case.json"},
        "transition": {"transition": TRANSITION_CASE},
    }
    inputs = {name: file for study in SETTINGS.studies for name, file in prepared[study].items()}
    notes = [file for file in study_results()[1] if file != "scenarios/reduction.json"]
    return inputs | {"noted": under_out(notes)}
