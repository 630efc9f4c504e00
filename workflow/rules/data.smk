# Only a file that is missing gets a rule, so Snakemake never deletes one that was put there by hand.
for remote in PLAN.to_fetch():

    rule:
        name:
            f"fetch_{remote.path.stem}"
        output:
            file=str(remote.path),
        log:
            f"{OUT}/logs/fetch_{remote.path.stem}.log",
        # A cluster's nodes are often offline.
        localrule: True
        conda:
            "../envs/h2hub.yaml"
        params:
            step=step("timeseries.download:fetch", "downloads"),
            url=remote.url,
            holds=remote.holds,
        script:
            "../scripts/step.py"


rule sample:
    """A synthetic history from statistics of real Ontario data."""
    output:
        prices=f"{OUT}/data/sample/prices.csv",
        grid_demand=f"{OUT}/data/sample/grid_demand.csv",
    log:
        f"{OUT}/logs/sample.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("scenarios.steps:write_sample", "prices", of_prices=True),
    script:
        "../scripts/step.py"


rule prepare_prices:
    """Hourly prices on the UTC clock, and what was understood of their files."""
    input:
        raw=PLAN.raw_files("prices"),
    output:
        series=f"{OUT}/data/prices.csv",
        notes=f"{OUT}/data/prices.json",
    log:
        f"{OUT}/logs/prepare_prices.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("timeseries.prepare:write_prices", "prices", "currency", of_prices=True),
    script:
        "../scripts/step.py"


rule prepare_demand_response:
    """The hours that call for demand response."""
    input:
        **PRICES,
        raw=PLAN.raw_files("grid_demand"),
    output:
        series=f"{OUT}/data/demand_response.csv",
        notes=f"{OUT}/data/demand_response.json",
    log:
        f"{OUT}/logs/prepare_demand_response.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step(
            "timeseries.prepare:beside_prices",
            "demand_response_hours",
            "grid_demand",
            of_prices=True,
        ),
    script:
        "../scripts/step.py"


rule prepare_gas_prices:
    """The gas price in each hour."""
    input:
        **PRICES,
        raw=PLAN.raw_files("gas_prices"),
    output:
        series=f"{OUT}/data/gas_prices.csv",
        notes=f"{OUT}/data/gas_prices.json",
    log:
        f"{OUT}/logs/prepare_gas_prices.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("timeseries.prepare:beside_prices", "gas_prices", "currency", of_prices=True),
    script:
        "../scripts/step.py"


rule prepare_gas_demand:
    """The gas flow that takes the blend."""
    input:
        **PRICES,
    output:
        series=f"{OUT}/data/gas_demand.csv",
        notes=f"{OUT}/data/gas_demand.json",
    log:
        f"{OUT}/logs/prepare_gas_demand.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("timeseries.prepare:beside_prices", "gas_demand", of_prices=True),
    script:
        "../scripts/step.py"


rule prepare_grid_co2:
    """CO2 of grid electricity."""
    input:
        **PRICES,
    output:
        series=f"{OUT}/data/grid_co2.csv",
        notes=f"{OUT}/data/grid_co2.json",
    log:
        f"{OUT}/logs/prepare_grid_co2.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("timeseries.prepare:beside_prices", "grid_co2", of_prices=True),
    script:
        "../scripts/step.py"


rule prepare_hydrogen_demand:
    """The user's own hourly hydrogen demand."""
    input:
        **PRICES,
    output:
        series=f"{OUT}/data/hydrogen_demand.csv",
        notes=f"{OUT}/data/hydrogen_demand.json",
    log:
        f"{OUT}/logs/prepare_hydrogen_demand.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("timeseries.prepare:beside_prices", "refuelling", "offtake", of_prices=True),
    script:
        "../scripts/step.py"


if SETTINGS.renewables:

    rule prepare_profiles:
        """Each renewable source's output per MW."""
        input:
            **PRICES,
        output:
            **{name: f"{OUT}/data/{name}.csv" for name in PROFILES},
            **{f"{name}_notes": f"{OUT}/data/{name}.json" for name in PROFILES},
        log:
            f"{OUT}/logs/prepare_profiles.log",
        conda:
            "../envs/h2hub.yaml"
        params:
            step=step("timeseries.profiles:write_profiles", "renewables", of_prices=True),
        script:
            "../scripts/step.py"
