#!/usr/bin/env bash
set -euo pipefail
python -m pip install -c constraints.txt -e ".[mpi]"
