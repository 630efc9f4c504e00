usage:
  mandatory-flags:
    desc: Install the h2hub package into Snakemake's environment first; the rules import it.
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
