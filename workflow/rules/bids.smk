BIDS_DATA = {
    "raw_prices": PLAN.raw_files("prices"),
    "raw_gas_prices": (
        PLAN.raw_files("gas_prices") if SETTINGS.hub.blending.max_mole_fraction else []
    ),
}
BIDS_DESIGN = {"solution": [] if SETTINGS.bids.design else f"{OUT}/sizing/solution.json"}


rule bids_prepare:
    """What was understood of the bids' days and files."""
    input:
        **BIDS_DATA,
    output:
        inputs=f"{OUT}/bids/inputs.json",
    log:
        f"{OUT}/logs/bids_prepare.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=bids_step("prepare"),
    script:
        "../scripts/step.py"


rule bids_solve:
    """The day's bid curves, and its schedule once it has cleared."""
    input:
        **BIDS_DATA,
        **BIDS_DESIGN,
    output:
        summary=f"{OUT}/bids/summary.json",
        bids=f"{OUT}/bids/bids.csv",
        outlook=f"{OUT}/bids/outlook.csv",
        schedule=f"{OUT}/bids/schedule.csv",
        next=f"{OUT}/bids/next.yaml",
    log:
        f"{OUT}/logs/bids_solve.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=bids_step("solve", "backtest"),
    script:
        "../scripts/step.py"


rule bids_backtest:
    """Four operators through a period, each day cleared at the prices that occurred."""
    input:
        **BIDS_DATA,
        **BIDS_DESIGN,
    output:
        summary=f"{OUT}/bids/backtest.json",
        table=f"{OUT}/bids/backtest.csv",
    log:
        f"{OUT}/logs/bids_backtest.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=bids_step("run_backtest", "day", "cleared_prices"),
    script:
        "../scripts/step.py"


rule plot_bids:
    """The bid curves against the price forecast."""
    input:
        results=[
            f"{OUT}/bids/summary.json",
            f"{OUT}/bids/bids.csv",
            f"{OUT}/bids/outlook.csv",
            f"{OUT}/bids/schedule.csv",
        ],
    output:
        bids=f"{OUT}/bids/bids.png",
    log:
        f"{OUT}/logs/plot_bids.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        **plot_params("studies.bids.report", "currency", of_prices=True),
    script:
        "../scripts/step.py"


rule plot_bids_backtest:
    """Each operator's saving and stock through the backtest."""
    input:
        results=f"{OUT}/bids/backtest.csv",
    output:
        backtest=f"{OUT}/bids/backtest.png",
    log:
        f"{OUT}/logs/plot_bids_backtest.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        **plot_params("studies.bids.report", "currency", of_prices=True),
    script:
        "../scripts/step.py"
