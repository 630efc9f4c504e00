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
        step=step("scenarios.steps:fit_price_model", "fit", of_prices=True),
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
        step=step("scenarios.steps:fit_refuelling", "refuelling"),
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
        step=step(f"scenarios.steps:from_{'table' if PLAN.from_table else 'history'}", *GENERATOR),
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
        step=step("scenarios.statistics:price_fan"),
    script:
        "../scripts/step.py"


rule plot_price_fits:
    """The fitted distributions against the history."""
    input:
        results=[
            f"{OUT}/data/prices.csv",
            f"{OUT}/data/prices.json",
            f"{OUT}/fit/prices.json",
            f"{OUT}/fit/prices.csv",
        ],
    output:
        price_fits=f"{OUT}/fit/prices.png",
    log:
        f"{OUT}/logs/plot_price_fits.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        **plot_params("scenarios.charts", "currency", of_prices=True),
    script:
        "../scripts/step.py"


rule plot_refuelling:
    """Hydrogen demand by hour and by day."""
    input:
        results=f"{OUT}/fit/refuelling.json",
    output:
        refuelling=f"{OUT}/fit/refuelling.png",
    log:
        f"{OUT}/logs/plot_refuelling.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        **plot_params("scenarios.charts"),
    script:
        "../scripts/step.py"


rule plot_validation:
    """Generated years against the history."""
    input:
        results=[
            f"{OUT}/data/prices.csv",
            f"{OUT}/data/prices.json",
            f"{OUT}/scenarios/all.parquet",
        ],
    output:
        validation=f"{OUT}/scenarios/validation.png",
    log:
        f"{OUT}/logs/plot_validation.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        **plot_params("scenarios.charts", "currency", "scenarios"),
    script:
        "../scripts/step.py"
