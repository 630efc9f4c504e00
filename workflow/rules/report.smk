rule summary:
    """The table that ends a run."""
    input:
        results=PLAN.files("read", "results"),
    output:
        text=f"{OUT}/summary.txt",
    log:
        f"{OUT}/logs/summary.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("report.text:summary", *vars(SETTINGS), of_each_study="report"),
        given=given_keys(SETTINGS),
        skipped=SKIPPED,
    script:
        "../scripts/step.py"


rule report:
    """The page that a person reads."""
    input:
        results=PLAN.files("read", "results"),
    output:
        page=report(f"{OUT}/report.html", caption="../report/page.rst", category="Answer"),
        headline=f"{OUT}/headline.json",
        settings=f"{OUT}/config.yaml",
    log:
        f"{OUT}/logs/report.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("report.page:report", *vars(SETTINGS), of_each_study="report"),
        given=given_keys(SETTINGS),
        skipped=SKIPPED,
    script:
        "../scripts/step.py"


rule check:
    """Read the configuration and the data, and solve nothing."""
    input:
        **PLAN.prepared(*SETTINGS.studies),
        read=PLAN.files("read"),
    output:
        text=f"{OUT}/check.txt",
    log:
        f"{OUT}/logs/check.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("runner.check:check", *vars(SETTINGS), of_each_study="steps"),
        cores=workflow.cores,
        skipped=SKIPPED,
    script:
        "../scripts/step.py"
