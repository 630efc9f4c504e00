import sys

from h2hub.commands.main import main

sys.exit(main())
