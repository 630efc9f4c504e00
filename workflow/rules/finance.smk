from h2hub.config.project import years_differ

# The sections that set how each year of the life is dispatched.
LIFE = (*CASE, "ageing", "certification", "subsidy")
LIVED = {
    "solution": f"{OUT}/sizing/solution.json",
    "operation": f"{OUT}/sizing/operation.json",
    "accounts": f"{OUT}/sizing/{'life_' * years_differ(SETTINGS)}accounts.csv",
}
FINANCE_TABLES = ["debt"] * bool(SETTINGS.debt.share) + ["years"] * years_differ(SETTINGS)
FRESH_YEARS = DRAWS | PRICE_MODEL
if PLAN.from_table:
    FRESH_YEARS = {"table": f"{OUT}/scenarios/all.parquet"}


rule life:
    """Each year of the life, with its equipment, rules and prices."""
    input:
        **SIZED,
    output:
        accounts=f"{OUT}/sizing/life_accounts.csv",
    log:
        f"{OUT}/logs/life.log",
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    params:
        step=step("studies.sizing.project.steps:life", *LIFE),
    script:
        "../scripts/step.py"


rule finance:
    """NPV, IRR, costs per kg, premium prices, the loan and the workbook."""
    input:
        **LIVED,
        scenarios=SIZED["scenarios"],
        made=f"{OUT}/scenarios/all.json",
    output:
        **{name: f"{OUT}/sizing/{name}.csv" for name in FINANCE_TABLES},
        cash_flows=f"{OUT}/sizing/cash_flows.csv",
        summary=f"{OUT}/sizing/finance.json",
        premium=f"{OUT}/sizing/premium.csv",
        parts=f"{OUT}/sizing/cost_parts.csv",
        tornado=f"{OUT}/sizing/tornado.csv",
        workbook=f"{OUT}/sizing/finance.xlsx",
    log:
        f"{OUT}/logs/finance.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step(
            "studies.sizing.finance:finance", "premium", "currency", "debt", "sensitivity", *LIFE
        ),
    script:
        "../scripts/step.py"


rule neighbours:
    """What other designs are worth over the whole life."""
    input:
        **LIVED,
        scenarios=SIZED["scenarios"],
    output:
        summary=f"{OUT}/sizing/neighbours.json",
        table=f"{OUT}/sizing/neighbours.csv",
    log:
        f"{OUT}/logs/neighbours.log",
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    params:
        step=step("studies.sizing.project.steps:other_designs", "solver", *LIFE),
    script:
        "../scripts/step.py"


rule lives:
    """The distribution over whole lives of fresh years."""
    input:
        **LIVED,
        **FRESH_YEARS,
    output:
        summary=f"{OUT}/sizing/lives.json",
        table=f"{OUT}/sizing/lives.csv",
    log:
        f"{OUT}/logs/lives.log",
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    params:
        step=step(
            "studies.sizing.project.steps:lives", "lives", "debt", "currency", *LIFE, *GENERATOR
        ),
    script:
        "../scripts/step.py"
