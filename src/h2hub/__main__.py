"""The command, as `python -m h2hub`."""

import sys

from h2hub.runner.main import main

sys.exit(main())
