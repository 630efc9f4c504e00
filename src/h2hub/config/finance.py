"""What a unit costs, and the project's finance. Money is in 2012 Canadian dollars by default."""

from typing import Literal, Self

from pydantic import Field, model_validator

from h2hub.config.base import Fraction, NonNegative, Section, Whole

DEFAULT_CHARGE_RATE = 0.08


class Cost(Section):
    """What one unit costs."""

    capital_per_year: NonNegative
    """Annual capital charge of one unit. Give this or `purchase_price`."""
    purchase_price: NonNegative | None = None
    """Installed price of one unit; replaces `capital_per_year`."""
    life_years: Whole | None = Field(default=None, ge=1, le=100)
    """Life of a unit given by `purchase_price`; `finance.life_years` if unset."""
    upkeep_per_year: NonNegative = 0
    """Upkeep of one unit."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        # Compared with the defaults, so that a saved configuration with every key loads again.
        fields = type(self).model_fields
        changed = {key for key in fields if getattr(self, key) != fields[key].default}
        if self.purchase_price is not None and "capital_per_year" in changed:
            raise ValueError("give capital_per_year or purchase_price, not both")
        unused = changed & {"life_years", "stack_life_years", "stack_cost_share"}
        if self.purchase_price is None and unused:
            raise ValueError(f"{min(unused)} only counts with purchase_price; give that too")
        return self

    def replacements(self, life: int) -> dict[int, float]:
        """Parts renewed within one life: by year, the cost as a share of `purchase_price`."""
        return {}


class Finance(Section):
    """The terms on which costs in different years are compared."""

    discount_rate: Fraction = 0.08
    """A fraction: 0.08 is 8 %. Paper."""
    life_years: Whole = Field(default=20, ge=1, le=100)
    """Life of the project. Paper."""
    charge_rate: Fraction | None = None
    """The interest inside every `capital_per_year` and end value, which fixes the outlay behind a
    charge. Unset: 0.08; see [Finance](../docs/finance.md#equipment)."""


Stream = Literal["hydrogen_price_per_kg", "demand_response_rate_per_mwh", "carbon_price_per_t"]


class Premium(Section):
    """The prices at which a hub would pay back within a target life."""

    target_years: list[Whole] = Field(default=[8, 9, 10], min_length=1, max_length=100)
    """Lives within which the hub is to pay back. Mukherjee et al. (2017b)."""
    capital_basis: Literal["present_value", "sum_of_charges"] = "present_value"
    """The outlay that leads the results; `sum_of_charges` is the papers'. Both are reported."""
    fixed: dict[Stream, NonNegative] = Field(default={}, max_length=2)
    """Prices held while the others carry the rest, such as `{carbon_price_per_t: 50}`."""

    @model_validator(mode="after")
    def _real_lives(self) -> Self:
        if not all(1 <= years <= 100 for years in self.target_years):
            raise ValueError("every one of target_years must lie between 1 and 100")
        return self
