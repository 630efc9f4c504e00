"""The sizing study and the checks on its design."""

from typing import Literal, Self

from pydantic import Field, model_validator

from h2hub.config.base import Fraction, NonNegative, Number, Section, Whole
from h2hub.config.files import FilePath
from h2hub.config.solver import ProgressiveHedging, Risk
from h2hub.hub.limits import AnnualLimits


class Hook(Section):
    """Your own constraints and costs."""

    path: FilePath | None = None
    """A Python file whose [`extend(model, year)`](../docs/sizing.md#your-own-constraints-and-costs)
    adds to each scenario's Pyomo model."""


class Sizing(AnnualLimits):
    """How the hub is sized."""

    method: Literal["benders", "ef", "ph"] = "benders"
    """Benders decomposition, the extensive form, or progressive hedging."""
    risk: Risk = Risk()
    ranks: Whole = Field(default=1, ge=1, le=4096)
    """MPI ranks for `benders` and `ph`; never more than there are scenarios."""
    mpi_launcher: str | None = None
    """Program that starts the ranks, such as `srun`. Unset: `mpiexec`."""
    ph: ProgressiveHedging = ProgressiveHedging()
    hook: Hook = Hook()

    @model_validator(mode="after")
    def _method_can(self) -> Self:
        pooled = self.annual_limits == "on_average"
        if pooled and self.method == "ph":
            raise ValueError(
                "method ph cannot do annual_limits: on_average, which ties the scenarios "
                "together; use method benders or ef"
            )
        if pooled and self.method == "benders" and self.risk.weight > 0:
            raise ValueError(
                "method benders cannot do annual_limits: on_average with a risk weight; "
                "use method ef, or annual_limits: each_scenario"
            )
        if self.method == "ef" and self.ranks > 1:
            raise ValueError("method ef runs on one rank; drop ranks, or use benders or ph")
        return self


class Frontier(Section):
    """Expected cost against risk."""

    weights: list[Fraction] = Field(default=[0, 0.25, 0.5, 0.75, 1], max_length=101)
    """Risk weights to size for; `[]` for no frontier, as for a plant that
    [goes by LPs](../docs/checks.md#plants-that-go-by-lps)."""


class Alternatives(Section):
    """Other designs beside the optimum."""

    within: Number = Field(default=0, ge=0, le=0.5)
    """Look for the least and the most of each size whose cost is within this share of the optimum's
    cost before sales. The 2025 presets set 0.01."""
    designs: dict[str, dict[str, NonNegative]] = Field(default={}, max_length=100)
    """Your own, by name, each with sizes as in `design`. Sizes that you leave out are optimised."""


class Certificate(Section):
    """Confidence intervals from fresh years."""

    enabled: bool = True
    """Run the design on fresh scenarios."""
    replications: Whole = Field(default=10, ge=2, le=1000)
    """Independent batches."""
    scenarios: Whole = Field(default=30, ge=1, le=1000)
    """Years in a batch; 3 for a plant that
    [goes by LPs](../docs/checks.md#plants-that-go-by-lps)."""
    optimality_gap: bool = True
    """Size again on each batch, to bound how far the design is from the best. Off for a plant that
    goes by LPs."""
    confidence: Number = Field(default=0.95, ge=0.5, le=0.9999)
    """Level of the intervals."""


class Validation(Section):
    """Generated years beside real ones."""

    enabled: bool = True
    """Compare generated with historical years."""


class Backtest(Section):
    """The method on years that it never saw."""

    enabled: bool = True
    """Size on some years of the history and run on the others."""
    test_years: list[Whole] | None = Field(default=None, min_length=1)
    """Years held out, each named by the year in which it starts. Unset: the last third."""


class Replay(Section):
    """Operation with a short look-ahead."""

    enabled: bool = True
    """Run the design without knowing the year in advance."""
    look_ahead_hours: Whole = Field(default=36, ge=1, le=8760)
    """Hours of prices and demand that the operator sees."""
    step_hours: Whole = Field(default=24, ge=1, le=8760)
    """Hours between plans."""

    @model_validator(mode="after")
    def _sees_its_step(self) -> Self:
        if self.step_hours > self.look_ahead_hours:
            raise ValueError("step_hours must not exceed look_ahead_hours")
        return self
