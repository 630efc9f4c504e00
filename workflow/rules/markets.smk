rule markets_prepare:
    """The day's prices, loads and scenarios, and what was understood of their files."""
    output:
        case=f"{OUT}/markets/case.json",
    log:
        f"{OUT}/logs/markets_prepare.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=markets_step("studies.markets.inputs:prepare", "markets", "currency", "seed"),
    script:
        "../scripts/step.py"


rule markets_solve:
    """The day-ahead schedule, its regulation, and the cost at each budget."""
    input:
        case=f"{OUT}/markets/case.json",
    output:
        schedule=f"{OUT}/markets/schedule.csv",
        regulation=f"{OUT}/markets/regulation.csv",
        budgets=f"{OUT}/markets/budgets.csv",
        solution=f"{OUT}/markets/solution.json",
        settings=f"{OUT}/markets/settings.json",
    log:
        f"{OUT}/logs/markets_solve.log",
    benchmark:
        f"{OUT}/markets/benchmark.tsv"
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    params:
        step=markets_step("studies.markets.steps:solve", "markets", "solver"),
    script:
        "../scripts/step.py"


rule markets_summary:
    """WS, EV, EEV, VSS and EVPI beside the solution."""
    input:
        case=f"{OUT}/markets/case.json",
        solution=f"{OUT}/markets/solution.json",
    output:
        summary=f"{OUT}/markets/summary.json",
    log:
        f"{OUT}/logs/markets_summary.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=markets_step("studies.markets.steps:summary", "markets", "solver", "currency"),
        has_other_prices=SETTINGS.prices.source != "sample",
    script:
        "../scripts/step.py"


rule markets_backtest:
    """Three schedules for each day of a period, settled at the prices that occurred."""
    output:
        summary=f"{OUT}/markets/backtest.json",
        table=f"{OUT}/markets/backtest.csv",
    log:
        f"{OUT}/logs/markets_backtest.log",
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    params:
        step=markets_step(
            "studies.markets.steps:run_backtest", "markets", "solver", "currency", "seed"
        ),
    script:
        "../scripts/step.py"


rule plot_markets:
    """Day-ahead against real-time operation, and cost against budget."""
    input:
        results=[
            f"{OUT}/markets/schedule.csv",
            f"{OUT}/markets/regulation.csv",
            f"{OUT}/markets/budgets.csv",
        ],
    output:
        operation=f"{OUT}/markets/operation.png",
        stores=f"{OUT}/markets/stores.png",
        budgets=f"{OUT}/markets/budgets.png",
    log:
        f"{OUT}/logs/plot_markets.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        **plot_params("studies.markets.report", "currency", sample=SETTINGS.markets.sample),
    script:
        "../scripts/step.py"


rule plot_markets_backtest:
    """The backtest by day."""
    input:
        results=f"{OUT}/markets/backtest.csv",
    output:
        backtest=f"{OUT}/markets/backtest.png",
    log:
        f"{OUT}/logs/plot_markets_backtest.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        **plot_params("studies.markets.report", "currency", sample=SETTINGS.markets.sample),
    script:
        "../scripts/step.py"
