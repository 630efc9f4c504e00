rule summary:
    """The table that ends a run."""
    input:
        **summary_inputs(),
    output:
        text=f"{OUT}/summary.txt",
    log:
        f"{OUT}/logs/summary.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("summary:summary", "name", "currency", "studies"),
        skipped=SKIPPED,
    script:
        "../scripts/step.py"


rule report:
    """The page that a person reads."""
    input:
        noted=noted_files(),
        shown=shown_files(),
    output:
        page=report(f"{OUT}/report.html", caption="../report/page.rst", category="Answer"),
        headline=f"{OUT}/headline.json",
        settings=f"{OUT}/config.yaml",
    log:
        f"{OUT}/logs/report.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("report:report", *vars(SETTINGS)),
        skipped=SKIPPED,
    script:
        "../scripts/step.py"


rule plot_price_fits:
    """The fitted distributions against the history."""
    input:
        **PRICES,
        model=f"{OUT}/fit/prices.json",
        table=f"{OUT}/fit/prices.csv",
    output:
        figure=f"{OUT}/fit/prices.png",
    log:
        f"{OUT}/logs/plot_price_fits.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("plots:price_fits", "currency", of_prices=True),
    script:
        "../scripts/step.py"


rule plot_refuelling:
    """Hydrogen demand by hour and by day."""
    input:
        model=f"{OUT}/fit/refuelling.json",
    output:
        figure=f"{OUT}/fit/refuelling.png",
    log:
        f"{OUT}/logs/plot_refuelling.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("plots:refuelling"),
    script:
        "../scripts/step.py"


rule plot_validation:
    """Generated years against the history."""
    input:
        **PRICES,
        scenarios=f"{OUT}/scenarios/all.parquet",
    output:
        figure=f"{OUT}/scenarios/validation.png",
    log:
        f"{OUT}/logs/plot_validation.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("plots:validation", "currency", "scenarios"),
    script:
        "../scripts/step.py"


rule plot_operation:
    """A week of operation."""
    input:
        table=f"{OUT}/sizing/operation.csv",
    output:
        figure=f"{OUT}/sizing/operation.png",
    log:
        f"{OUT}/logs/plot_operation.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("plots:operation", "currency"),
    script:
        "../scripts/step.py"


rule plot_frontier:
    """Expected cost against risk."""
    input:
        table=f"{OUT}/sizing/frontier.csv",
    output:
        figure=f"{OUT}/sizing/frontier.png",
    log:
        f"{OUT}/logs/plot_frontier.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("plots:frontier", "currency"),
    script:
        "../scripts/step.py"


rule plot_certificate:
    """The design on fresh years."""
    input:
        years=f"{OUT}/sizing/certificate_years.csv",
        designs=f"{OUT}/sizing/certificate_designs.csv",
    output:
        figure=f"{OUT}/sizing/certificate.png",
    log:
        f"{OUT}/logs/plot_certificate.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("plots:certificate", "currency"),
    script:
        "../scripts/step.py"
