def checked_inputs():
    """What each study reads before its first solve."""
    prepared = {
        "sizing": {"sizing": f"{OUT}/scenarios/all.json", **({} if PLAN.from_table else PRICES)},
        "pricing": MARKET,
        "markets": {"markets": f"{OUT}/markets/case.json"},
    }
    inputs = {name: file for study in SETTINGS.studies for name, file in prepared[study].items()}
    notes = [file for file in study_results()[1] if file != "scenarios/reduction.json"]
    return inputs | {"noted": under_out(notes)}


rule check:
    """Read the configuration and the data, and solve nothing."""
    input:
        **checked_inputs(),
    output:
        text=f"{OUT}/check.txt",
    log:
        f"{OUT}/logs/check.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("check:check", *vars(SETTINGS)),
        skipped=SKIPPED,
        backtest="backtest" in CHECKS,
    script:
        "../scripts/step.py"
