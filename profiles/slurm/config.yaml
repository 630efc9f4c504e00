# See docs/cluster.md. Times are in minutes.
executor: slurm
jobs: 20
# The most threads of any job, and those of a threaded rule that set-threads leaves out.
cores: 8
max-threads: 8
local-cores: 1
latency-wait: 60
# Works without the accounting daemon.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 10
# As in the default profile.
rerun-incomplete: true
nolock: true

default-resources:
  mem_mb: 4000
  runtime: 60

set-threads:
  reduce: 4
  solve: 4 # For each rank.
  operate: 4
  sizing_summary: 4
  alternatives: 4
  commitment: 4
  life: 4
  neighbours: 4
  lives: 8
  frontier: 4
  certificate: 8
  validate: 4
  pricing_sensitivity: 8
  markets_solve: 4
  markets_backtest: 8

set-resources:
  scenarios: {mem_mb: 8000}
  reduce: {mem_mb: 8000}
  # Its tasks are sizing.ranks, and each rank loads every scenario.
  solve: {mem_mb_per_cpu: 2000, runtime: 240}
  operate: {mem_mb: 8000, runtime: 120}
  sizing_summary: {mem_mb: 8000, runtime: 240}
  alternatives: {mem_mb: 8000, runtime: 240}
  commitment: {mem_mb: 8000, runtime: 240}
  life: {mem_mb: 8000, runtime: 240}
  neighbours: {mem_mb: 8000, runtime: 240}
  lives: {mem_mb: 8000, runtime: 240}
  frontier: {mem_mb: 8000, runtime: 240}
  certificate: {mem_mb: 8000, runtime: 240}
  validate: {mem_mb: 8000}
  backtest: {runtime: 120}
  replay: {runtime: 120}
  pricing_sensitivity: {mem_mb: 8000, runtime: 120}
  markets_solve: {mem_mb: 8000, runtime: 120}
  markets_summary: {runtime: 120}
  markets_backtest: {mem_mb: 8000, runtime: 240}
  bids_backtest: {runtime: 240}
  transition_solve: {runtime: 120}
  transition_draws: {runtime: 120}
