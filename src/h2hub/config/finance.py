"""What a unit costs, and the project's finance. Money is in 2012 Canadian dollars by default."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, WrapValidator, model_validator

from h2hub.config.base import Fraction, NonNegative, Number, Section, Whole

DEFAULT_CHARGE_RATE = 0.08
MACRS_CLASSES = (3, 5, 7, 10, 15, 20)
Escalated = Literal[
    "hydrogen_sales",
    "hydrogen_purchases",
    "electricity",
    "power_contracts",
    "grid_charges",
    "water",
    "gas_sales",
    "surplus_sales",
    "heat_sales",
    "demand_response",
    "carbon_credit",
    "matching_premium",
    "subsidy",
    "upkeep",
    "replacements",
    "other",
]


def _rate_or_fixed(value: Any, validate: Any) -> Any:
    try:
        return validate(value)
    except ValidationError:
        raise ValueError("should be a rate from -0.2 to 0.2, or fixed") from None


Growth = Annotated[
    Annotated[Number, Field(ge=-0.2, le=0.2)] | Literal["fixed"], WrapValidator(_rate_or_fixed)
]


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
    """Real, and after tax. A fraction: 0.08 is 8 %. Paper."""
    life_years: Whole = Field(default=20, ge=1, le=100)
    """Years of operation. Paper."""
    charge_rate: Fraction | None = None
    """The interest inside every `capital_per_year` and end value, which fixes the outlay behind a
    charge. Unset: 0.08; see [Finance](../docs/finance.md#equipment)."""
    inflation: Number = Field(default=0, ge=-0.1, le=0.5)
    """A year. Inputs are in the money of year 0, and year y's cash is inflated y times."""
    escalation: dict[Escalated, Growth] = Field(default={})
    """By stream: its price's real growth a year, or `fixed` for one that does not even follow
    inflation, as in `{electricity: 0.01, power_contracts: fixed}`."""
    tax_rate: Number = Field(default=0, ge=0, le=0.7)
    """On profit."""
    tax_losses: Literal["carried_forward", "offset"] = "carried_forward"
    """A loss is `carried_forward`, or is `offset` at once against the owner's other profit."""
    depreciation: Literal["straight_line", "macrs"] = "straight_line"
    """Of what was paid for equipment and replacements."""
    depreciation_years: Whole | None = Field(default=None, ge=1, le=100)
    """Its term, or the MACRS class. Unset: `life_years`."""
    construction_years: Whole = Field(default=0, ge=0, le=20)
    """Years before operation. The outlay is paid in equal parts, at the start of each."""
    grant_share: Fraction = 0
    """A grant, as a share of the outlay."""
    grant: NonNegative = 0
    """A grant, as an amount. Grants together pay at most the outlay."""
    penalty_is_paid: bool = True
    """Whether sizing's cash flows pay a penalty for unmet demand. If not, as under the 2025
    presets, it only steers design and dispatch, and unmet demand is a lost sale."""

    @model_validator(mode="after")
    def _a_macrs_class(self) -> Self:
        if self.depreciation == "macrs" and self.depreciation_years not in MACRS_CLASSES:
            raise ValueError(f"depreciation: macrs needs depreciation_years among {MACRS_CLASSES}")
        return self

    @property
    def nominal_rate(self) -> float:
        """The discount rate for cash in the money of its own year."""
        return self.discount_rate + self.inflation * (1 + self.discount_rate)

    def growth(self, stream: str) -> float:
        """The factor by which a stream's nominal price grows in a year."""
        rate = self.escalation.get(stream, 0)  # type: ignore[call-overload]
        return 1.0 if "fixed" in (rate, stream) else (1 + rate) * (1 + self.inflation)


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
