# The default rule must stand in the entry file.
include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/scenarios.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        final_files(),


onstart:
    or_exit(PLAN.start)


onsuccess:
    show_summary()


onerror:
    show_errors()
