include: "workflow/Snakefile"


# Snakemake forgets the default rule of an included file.
workflow.default_target = "all"
