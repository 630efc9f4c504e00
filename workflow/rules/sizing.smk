# The sections that define the sizing problem.
CASE = ("hub", "renewables", "matching", "finance", "sizing")
SIZED = {"scenarios": f"{OUT}/scenarios/reduced.parquet", "solution": f"{OUT}/sizing/solution.json"}


include: "checks.smk"
include: "finance.smk"


rule reduce:
    """The scenarios to size on, by fast forward selection."""
    input:
        scenarios=f"{OUT}/scenarios/all.parquet",
    output:
        scenarios=f"{OUT}/scenarios/reduced.parquet",
        table=f"{OUT}/scenarios/reduction.csv",
        notes=f"{OUT}/scenarios/reduction.json",
    log:
        f"{OUT}/logs/reduce.log",
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    params:
        step=step("studies.sizing.steps:reduce_scenarios", "reduction", *CASE),
    script:
        "../scripts/step.py"


rule solve:
    """The best design, with a proven bound."""
    input:
        scenarios=f"{OUT}/scenarios/reduced.parquet",
        reduction=f"{OUT}/scenarios/reduction.json",
    output:
        solution=f"{OUT}/sizing/solution.json",
        convergence=f"{OUT}/sizing/convergence.csv",
        settings=f"{OUT}/sizing/settings.json",
    log:
        f"{OUT}/logs/solve.log",
    benchmark:
        f"{OUT}/sizing/benchmark.tsv"
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    # `mpi` tells SLURM's executor that the step starts its own ranks. It refuses that for one task.
    resources:
        **({"mpi": "self"} if SETTINGS.sizing.ranks > 1 else {}),
        tasks=SETTINGS.sizing.ranks,
    params:
        step=step("studies.sizing.steps:solve", "solver", *CASE),
    script:
        "../scripts/step.py"


rule operate:
    """Hourly operation, and costs and revenues by stream."""
    input:
        **SIZED,
    output:
        summary=f"{OUT}/sizing/operation.json",
        accounts=f"{OUT}/sizing/accounts.csv",
        hourly=f"{OUT}/sizing/operation.parquet",
        hourly_csv=f"{OUT}/sizing/operation.csv",
    log:
        f"{OUT}/logs/operate.log",
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    params:
        step=step("studies.sizing.steps:operate", "solver", *CASE),
    script:
        "../scripts/step.py"


rule sizing_summary:
    """WS, EV, EEV, VSS and EVPI beside the solution."""
    input:
        **SIZED,
        made=f"{OUT}/scenarios/all.json",
        operation=f"{OUT}/sizing/operation.json",
    output:
        summary=f"{OUT}/sizing/summary.json",
    log:
        f"{OUT}/logs/sizing_summary.log",
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    params:
        step=step("studies.sizing.steps:values", "solver", "currency", *CASE),
    script:
        "../scripts/step.py"


rule alternatives:
    """Your designs, and those near the optimum."""
    input:
        **SIZED,
        operation=f"{OUT}/sizing/operation.json",
    output:
        summary=f"{OUT}/sizing/alternatives.json",
        table=f"{OUT}/sizing/alternatives.csv",
    log:
        f"{OUT}/logs/alternatives.log",
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    params:
        step=step("studies.sizing.alternatives.steps:alternatives", "alternatives", "solver", *CASE),
    script:
        "../scripts/step.py"


rule commitment:
    """The design with minimum load, standby and start costs."""
    input:
        **SIZED,
    output:
        summary=f"{OUT}/sizing/commitment.json",
        table=f"{OUT}/sizing/commitment.csv",
    log:
        f"{OUT}/logs/commitment.log",
    conda:
        "../envs/h2hub.yaml"
    threads: workflow.cores
    params:
        step=step("studies.sizing.commitment.steps:commitment", *CASE),
    script:
        "../scripts/step.py"


rule plot_operation:
    """A week of operation."""
    input:
        results=f"{OUT}/sizing/operation.csv",
    output:
        week=f"{OUT}/sizing/operation.png",
    log:
        f"{OUT}/logs/plot_operation.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        **plot_params("studies.sizing.report", "currency"),
    script:
        "../scripts/step.py"
