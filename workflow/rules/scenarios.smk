rule fit_prices:
    """A distribution for each season and hour, and the persistence between hours."""
    input:
        **PRICES,
    output:
        model=f"{OUT}/fit/prices.json",
        table=f"{OUT}/fit/prices.csv",
        quantiles=f"{OUT}/fit/quantiles.csv",
    log:
        f"{OUT}/logs/fit_prices.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("fit:prices", "fit", of_prices=True),
    script:
        "../scripts/step.py"


rule fit_refuelling:
    """The distributions of fills."""
    input:
        prices_notes=PRICES["prices_notes"] if SETTINGS.refuelling.fill_log.path else [],
    output:
        model=f"{OUT}/fit/refuelling.json",
        table=f"{OUT}/fit/refuelling.csv",
    log:
        f"{OUT}/logs/fit_refuelling.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("fit:refuelling", "refuelling"),
    script:
        "../scripts/step.py"


rule scenarios:
    """Generated years, the years of history, or the user's table."""
    input:
        **scenario_inputs(),
    output:
        scenarios=f"{OUT}/scenarios/all.parquet",
        notes=f"{OUT}/scenarios/all.json",
    log:
        f"{OUT}/logs/scenarios.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step(f"scenarios:from_{'table' if PLAN.from_table else 'history'}", *GENERATOR),
    script:
        "../scripts/step.py"


rule scenario_fan:
    """The spread of the scenarios' prices by month and hour, beside the history."""
    input:
        **({} if PLAN.from_table else PRICES),
        scenarios=f"{OUT}/scenarios/all.parquet",
    output:
        table=f"{OUT}/scenarios/fan.csv",
    log:
        f"{OUT}/logs/scenario_fan.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("fan:price_fan"),
    script:
        "../scripts/step.py"


rule reduce:
    """The scenarios to size on, by fast forward selection."""
    input:
        scenarios=f"{OUT}/scenarios/all.parquet",
    output:
        scenarios=f"{OUT}/scenarios/reduced.parquet",
        table=f"{OUT}/scenarios/reduction.csv",
        notes=f"{OUT}/scenarios/reduction.json",
    log:
        f"{OUT}/logs/reduce.log",
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    params:
        step=step("reduce:reduce", "reduction", *CASE),
    script:
        "../scripts/step.py"
