rule frontier:
    """Expected cost against risk."""
    input:
        scenarios=f"{OUT}/scenarios/reduced.parquet",
    output:
        table=f"{OUT}/sizing/frontier.csv",
    log:
        f"{OUT}/logs/frontier.log",
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    params:
        step=step("studies.sizing.checks.steps:risk_frontier", "frontier", *CASE),
    script:
        "../scripts/step.py"


rule certificate:
    """Confidence intervals from fresh scenarios."""
    input:
        **DRAWS,
        **PRICE_MODEL,
        solution=f"{OUT}/sizing/solution.json",
        summary=f"{OUT}/sizing/summary.json",
        operation=f"{OUT}/sizing/operation.json",
    output:
        certificate=f"{OUT}/sizing/certificate.json",
        years=f"{OUT}/sizing/certificate_years.csv",
        designs=f"{OUT}/sizing/certificate_designs.csv",
    log:
        f"{OUT}/logs/certificate.log",
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    params:
        step=step("studies.sizing.checks.steps:certificate", "certificate", *CASE, *GENERATOR),
    script:
        "../scripts/step.py"


rule validate:
    """Generated years beside the real ones."""
    input:
        **DRAWS,
        scenarios=f"{OUT}/scenarios/all.parquet",
        kept=f"{OUT}/scenarios/reduced.parquet",
        solution=f"{OUT}/sizing/solution.json",
    output:
        **({"curves": f"{OUT}/scenarios/duration_curves.csv"} if PROFILES else {}),
        **({"years": f"{OUT}/scenarios/validation_years.csv"} if PROFILES else {}),
        summary=f"{OUT}/scenarios/validation.json",
        table=f"{OUT}/scenarios/validation.csv",
    log:
        f"{OUT}/logs/validate.log",
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    params:
        step=step("studies.sizing.checks.steps:validation", *CASE, *GENERATOR),
    script:
        "../scripts/step.py"


rule backtest:
    """Size on some years of the history and run on the others."""
    input:
        **DRAWS,
    output:
        summary=f"{OUT}/sizing/backtest.json",
        table=f"{OUT}/sizing/backtest.csv",
    log:
        f"{OUT}/logs/backtest.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step(
            "studies.sizing.checks.steps:run_backtest",
            "backtest",
            "reduction",
            *CASE,
            *GENERATOR,
        ),
    script:
        "../scripts/step.py"


rule replay:
    """Run the design with a short look-ahead."""
    input:
        **SIZED,
    output:
        summary=f"{OUT}/sizing/replay.json",
        table=f"{OUT}/sizing/replay.csv",
    log:
        f"{OUT}/logs/replay.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("studies.sizing.checks.steps:run_replay", "replay", *CASE),
    script:
        "../scripts/step.py"


rule plot_frontier:
    """Expected cost against risk."""
    input:
        results=[
            f"{OUT}/sizing/frontier.csv",
            f"{OUT}/sizing/summary.json",
        ],
    output:
        frontier=f"{OUT}/sizing/frontier.png",
    log:
        f"{OUT}/logs/plot_frontier.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        **plot_params("studies.sizing.checks.report", "currency", "hub"),
    script:
        "../scripts/step.py"


rule plot_certificate:
    """The design on fresh years."""
    input:
        results=[
            f"{OUT}/sizing/certificate_years.csv",
            f"{OUT}/sizing/certificate_designs.csv",
            f"{OUT}/sizing/summary.json",
        ],
    output:
        certificate=f"{OUT}/sizing/certificate.png",
    log:
        f"{OUT}/logs/plot_certificate.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        **plot_params("studies.sizing.checks.report", "currency", "hub"),
    script:
        "../scripts/step.py"
