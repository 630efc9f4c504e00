#!/usr/bin/env bash
set -euo pipefail
if [ ! -d src/h2hub ]; then
    echo "h2hub's conda environment needs a checkout as the working directory. Run without conda." >&2
    exit 1
fi
python -m pip install -c constraints.txt -e ".[mpi]"
