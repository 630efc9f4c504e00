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
