# make run [CONFIG=my-hub.yaml] [CORES=4]
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
# Passed by the environment, so that a name with spaces or quotes never meets the shell as code.
override CONFIG := $(value CONFIG)
export CONFIG
# Real files for the tests that need them; without the folder those tests are skipped.
ifneq ($(wildcard ../shared/reference),)
export H2HUB_TEST_DATA ?= $(abspath ../shared)
endif

.PHONY: run test test-processes test-install test-bounds test-solvers test-cluster lint generated benchmark

run: .venv/installed
	@$(BIN)/h2hub run $${CONFIG:+"$$CONFIG"} --cores $(CORES)

test: .venv/installed
	$(BIN)/pytest -n 2 --dist loadgroup --no-loadscope-reorder -m "not processes"

# MPI ranks and killed runs. Ranks wait by spinning, which slows any test beside them.
test-processes: .venv/installed
	$(BIN)/pytest -m processes

generated: .venv/installed
	$(BIN)/python docs/write_config_reference.py
	$(BIN)/h2hub schema > workflow/schemas/config.schema.json

# Builds two environments from nothing.
test-install: .venv/installed
	$(BIN)/pytest tests/install

# The lowest and the newest versions that pyproject.toml allows.
test-bounds: .venv/installed
	$(BIN)/pytest tests/install/bounds.py

# Installs their makers' free editions, under their licences.
test-solvers: .venv/installed
	$(INSTALL) gurobipy cplex xpress
	$(BIN)/pytest tests/optimize/test_solvers.py

# Needs SLURM's and MUNGE's programs; see docs/cluster.md.
test-cluster: .venv/installed
	$(INSTALL) -e ".[slurm]"
	$(BIN)/pytest tests/cluster/on_slurm.py

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

benchmark: .venv/installed
	$(INSTALL) -e ".[benchmark]"
	$(BIN)/python benchmarks/sizing.py
	$(BIN)/python benchmarks/weather.py
	$(BIN)/python benchmarks/lives.py
	$(BIN)/python benchmarks/pricing.py
	$(BIN)/python benchmarks/markets.py
	$(BIN)/python benchmarks/transition.py
	$(BIN)/python benchmarks/plant.py
	$(BIN)/python benchmarks/bids.py

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("h2hub needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(INSTALL) -e ".[mpi,dev]"
	@# As pip does for other packages; else, where Python may not write, each job compiles ours.
	@$(BIN)/python -m compileall -q src
	@touch $@
