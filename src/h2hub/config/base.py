"""What every section of the configuration shares."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field


class Section(BaseModel):
    """Refuses unknown keys and non-finite numbers."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


def _no_yes_or_no(value: Any) -> Any:
    # YAML reads yes, no, on and off as booleans, which pydantic would take as 1 and 0.
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


# Beyond this a solver's tolerances mean nothing.
LARGEST = 1e12


def _within_reach(value: float) -> float:
    # As `Field` bounds here, these would replace the narrower ones of each key.
    if abs(value) > LARGEST:
        raise ValueError(f"should lie between {-LARGEST:g} and {LARGEST:g}")
    return value


Number = Annotated[float, AfterValidator(_within_reach), BeforeValidator(_no_yes_or_no)]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST), BeforeValidator(_no_yes_or_no)]
Positive = Annotated[float, Field(gt=0, le=LARGEST), BeforeValidator(_no_yes_or_no)]
Fraction = Annotated[float, Field(ge=0, le=1), BeforeValidator(_no_yes_or_no)]
Whole = Annotated[int, BeforeValidator(_no_yes_or_no)]
