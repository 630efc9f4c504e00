PRICING = ("pricing", "hub", "finance")
MARKET = PLAN.prepared("pricing")


rule pricing_solve:
    """A year's operation under each price mechanism."""
    input:
        **MARKET,
    output:
        operation=f"{OUT}/pricing/operation.json",
        hourly=f"{OUT}/pricing/operation.csv",
    log:
        f"{OUT}/logs/pricing_solve.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("studies.pricing.steps:operate", "solver", *PRICING, of_prices=True),
    script:
        "../scripts/step.py"


rule pricing_sensitivity:
    """The other years of the history, and the tornado."""
    input:
        **MARKET,
    output:
        years=f"{OUT}/pricing/years.json",
        tornado=f"{OUT}/pricing/tornado.csv",
    log:
        f"{OUT}/logs/pricing_sensitivity.log",
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    params:
        step=step("studies.pricing.steps:sensitivity", "solver", *PRICING, of_prices=True),
    script:
        "../scripts/step.py"


rule pricing_summary:
    """NPV, payback, premium prices and the trade between them."""
    input:
        operation=f"{OUT}/pricing/operation.json",
        years=f"{OUT}/pricing/years.json",
    output:
        summary=f"{OUT}/pricing/summary.json",
        premium=f"{OUT}/pricing/premium.csv",
        by_year=f"{OUT}/pricing/premium_by_year.csv",
        trade=f"{OUT}/pricing/trade.csv",
        cash_flows=f"{OUT}/pricing/cash_flows.csv",
    log:
        f"{OUT}/logs/pricing_summary.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step(
            "studies.pricing.summary:summary", "premium", "currency", *PRICING, of_prices=True
        ),
    script:
        "../scripts/step.py"


rule plot_pricing:
    """The pricing study's plots."""
    input:
        results=[
            f"{OUT}/pricing/summary.json",
            f"{OUT}/pricing/operation.csv",
            f"{OUT}/pricing/tornado.csv",
            f"{OUT}/pricing/trade.csv",
            f"{OUT}/pricing/cash_flows.csv",
            f"{OUT}/pricing/premium_by_year.csv",
        ],
    output:
        energy=f"{OUT}/pricing/energy.png",
        pipeline=f"{OUT}/pricing/pipeline.png",
        cash_flow=f"{OUT}/pricing/cash_flow.png",
        premium=f"{OUT}/pricing/premium.png",
        tornado=f"{OUT}/pricing/tornado.png",
        trade=f"{OUT}/pricing/trade.png",
        years=f"{OUT}/pricing/years.png",
    log:
        f"{OUT}/logs/plot_pricing.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        **plot_params("studies.pricing.report", "currency", *PRICING, of_prices=True),
    script:
        "../scripts/step.py"
