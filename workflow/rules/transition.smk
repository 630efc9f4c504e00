from h2hub.studies.transition import PLAN_TABLES, shipped, sweeps_to_run

TRANSITION = SETTINGS.transition
TRANSITION_CASE = f"{OUT}/transition/case.json"
SWEEPS = sweeps_to_run(TRANSITION)


rule transition_prepare:
    """Read and check the region's tables, and that its grid serves its base load."""
    output:
        case=TRANSITION_CASE,
    log:
        f"{OUT}/logs/transition_prepare.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=transition_step("studies.transition.steps:prepare", [], "currency"),
        shipped_tables=shipped.digest(),
    script:
        "../scripts/step.py"


rule transition_solve:
    """The robust plan, and the cost and risk at each budget."""
    input:
        case=TRANSITION_CASE,
    output:
        **transition_files([*PLAN_TABLES, "layout", "budgets"], "csv"),
        **transition_files(["solution", "settings"], "json"),
    log:
        f"{OUT}/logs/transition_solve.log",
    benchmark:
        f"{OUT}/transition/benchmark.tsv"
    conda:
        "../envs/h2hub.yaml"
    params:
        step=transition_step("studies.transition.steps:solve", ["robust"], "seed"),
    script:
        "../scripts/step.py"


rule transition_carbon:
    """The deterministic plan at each value of carbon."""
    input:
        case=TRANSITION_CASE,
    output:
        table=f"{OUT}/transition/carbon.csv",
        sweep=f"{OUT}/transition/carbon.json",
    log:
        f"{OUT}/logs/transition_carbon.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=transition_step("studies.transition.steps:carbon", ["carbon_sweep"]),
    script:
        "../scripts/step.py"


rule transition_draws:
    """Some of the draws for every parameter, on one built model."""
    input:
        case=TRANSITION_CASE,
    output:
        draws=f"{OUT}/transition/draws/{{part}}.json",
    log:
        f"{OUT}/logs/transition_draws_{{part}}.log",
    wildcard_constraints:
        part=r"\d+",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=transition_step("studies.transition.steps:draws", ["sensitivity"], "seed"),
        part="{part}",
    script:
        "../scripts/step.py"


rule transition_rank:
    """The parameters by their average deviation index."""
    input:
        parts=[f"{OUT}/transition/draws/{n}.json" for n in range(TRANSITION.sensitivity.jobs)],
    output:
        table=f"{OUT}/transition/sensitivity.csv",
        draws=f"{OUT}/transition/draws.csv",
        ranking=f"{OUT}/transition/sensitivity.json",
    log:
        f"{OUT}/logs/transition_rank.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=step("studies.transition.steps:rank", sample=False),
    script:
        "../scripts/step.py"


rule transition_summary:
    """The headline figures, with the break-even price of an off-peak plant."""
    input:
        **transition_files(SWEEPS, "json"),
        case=TRANSITION_CASE,
        solution=f"{OUT}/transition/solution.json",
    output:
        summary=f"{OUT}/transition/summary.json",
    log:
        f"{OUT}/logs/transition_summary.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        step=transition_step("studies.transition.summary:summary", ["robust", "break_even"]),
    script:
        "../scripts/step.py"


rule plot_transition:
    """The network with the plan, growth by year, the sweeps and the ranking."""
    input:
        results=[
            f"{OUT}/transition/summary.json",
            *(f"{OUT}/transition/{name}.csv" for name in ("layout", *PLAN_TABLES, "budgets")),
            *(f"{OUT}/transition/{name}.csv" for name in SWEEPS),
            *[f"{OUT}/transition/draws.csv"] * ("sensitivity" in SWEEPS),
        ],
    output:
        **transition_files(["network", "growth", "budgets", *SWEEPS], "png"),
    log:
        f"{OUT}/logs/plot_transition.log",
    conda:
        "../envs/h2hub.yaml"
    params:
        **plot_params("studies.transition.report", sample=False),
    script:
        "../scripts/step.py"
