"""HiGHS on a large first stage of both continuous and integer variables."""

import math

import numpy as np

from h2hub.errors import InfeasibleError
from h2hub.solve.highs import HighsProgram
from h2hub.solve.solution import Box, Run


class MixedProgram(HighsProgram):
    def _search(self, box: Box, deadline: float, verbose: bool) -> Run:
        return self._milp(box, deadline, verbose)
