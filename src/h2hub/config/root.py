"""The whole configuration."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    TypeAdapter,
    create_model,
    field_validator,
    model_validator,
)

from h2hub.config import series
from h2hub.config.base import Section, Whole
from h2hub.config.files import Text
from h2hub.config.finance import Finance, Premium
from h2hub.config.project import check_project
from h2hub.config.scenarios import Fit, Offtake, Reduction, Refuelling, Scenarios
from h2hub.config.solver import Solver
from h2hub.hub.hub import Hub
from h2hub.hub.matching import Matching
from h2hub.hub.plant import check_plant, dated_keys
from h2hub.hub.renewables import Renewable, check_names
from h2hub.studies import STUDIES


class _Shared(Section):
    name: Text = "default"
    """Results go to `results/<name>/`."""
    preset: Literal["ontario-2012", "europe-2025", "us-2025"] = "ontario-2012"
    """The [costs and rules](../docs/presets.md) that your settings are laid over. The defaults on
    this page are those of `ontario-2012`."""
    studies: list[Literal[*STUDIES]] = Field(default=[])  # type: ignore[valid-type]
    """The studies to run. Unset: all, but only `sizing` for a scenario table."""
    seed: Whole = Field(default=1, ge=0)
    """Fixes every random draw."""
    currency: str = Field(default="CAD", json_schema_extra={"pattern": "^[A-Za-z]{3}$"})
    """A code of three letters. Price files are checked against it; nothing is converted."""
    prices: series.Prices = series.Prices()
    grid_demand: series.GridDemand = series.GridDemand()
    demand_response_hours: series.DemandResponseHours = series.DemandResponseHours()
    gas_prices: series.GasPrices = series.GasPrices()
    gas_demand: series.GasDemand = series.GasDemand()
    grid_co2: series.GridCo2 = series.GridCo2()
    downloads: series.Downloads = series.Downloads()
    refuelling: Refuelling = Refuelling()
    offtake: Offtake = Offtake()
    fit: Fit = Fit()
    scenarios: Scenarios = Scenarios()
    reduction: Reduction = Reduction()
    hub: Hub = Hub()
    renewables: Annotated[dict[Text, Renewable], AfterValidator(check_names)] = Field(default={})
    """[Sources of power](../docs/plant.md), under names of your choice."""
    matching: Matching = Matching()
    finance: Finance = Finance()
    premium: Premium = Premium()
    solver: Solver = Solver()
    _given: frozenset[str] = frozenset()

    @property
    def has_hourly_demand(self) -> bool:
        """Whether hydrogen demand is a given series, and not drawn."""
        return bool(self.refuelling.hourly.path) or self.offtake.kg_per_day is not None

    if TYPE_CHECKING:

        def __getattr__(self, section: str) -> Any: ...

    @field_validator("name")
    @classmethod
    def _one_folder(cls, name: str) -> str:
        name = re.sub("[\u00a0\u2009\u202f]", " ", unicodedata.normalize("NFC", name))
        # Some scripts write vowels and accents as marks on a letter.
        letters = name[:1] + "".join(
            "a" if unicodedata.category(c)[0] == "M" else c for c in name[1:]
        )
        if not re.fullmatch(r"\w([\w .-]{0,78}\w)?", letters):
            raise ValueError(
                "should be up to 80 letters, digits, spaces, dots, - and _, and start and end "
                "with a letter or digit"
            )
        return name

    @field_validator("currency")
    @classmethod
    def _currency_code(cls, code: str) -> str:
        if not re.fullmatch("[A-Za-z]{3}", code.strip()):
            raise ValueError("should be a code of three letters, such as EUR or USD")
        return code.strip().upper()

    @model_validator(mode="after")
    def _settle(self) -> Self:
        """Fill in the defaults that depend on another section."""
        if not self.studies:
            self.__dict__["studies"] = [n for n, study in STUDIES.items() if study.by_default(self)]
        own = self.scenarios.source == "file" or self.prices.source == "file"
        self._default("grid_demand", "source", "none" if own else self.prices.source)
        henry_hub = self.prices.source == "ieso"
        self._default("gas_prices", "source", "henry_hub" if henry_hub else "constant")
        for study in self.studies:
            for section, defaults in STUDIES[study].defaults(self).items():
                part = self.__dict__[section]
                unset = {k: x for k, x in defaults.items() if k not in part.model_fields_set}
                self.__dict__[section] = part.model_copy(update=unset)
        if self.scenarios.source == "generated":
            self._default("reduction", "keep", 40 if self.sizing.method == "benders" else 5)
        if self.renewables and "generator" not in self.scenarios.model_fields_set:
            self.__dict__["scenarios"] = self.scenarios.model_copy(
                update={"generator": "conditional"}
            )
        check_plant(self)
        check_project(self)
        if self.reduction.weeks and (dated := dated_keys(self)):
            raise ValueError(f"{dated[0]} goes by months, which reduction.weeks cuts up; drop that")
        fills, steady = self.refuelling, self.offtake.kg_per_day is not None
        vehicles = fills.vehicles is not None or fills.fill_log.path or fills.hourly.path
        if steady and vehicles:
            raise ValueError("give offtake or refuelling, not both")
        parts = self.hub.components | {f"renewables.{n}": x for n, x in self.renewables.items()}
        chosen = [key for key, part in parts.items() if getattr(part, "technology", None)]
        if chosen and self.preset == "ontario-2012":
            raise ValueError(f"{chosen[0]}.technology needs preset: europe-2025 or us-2025")
        needed = "sizing" in self.studies and self.scenarios.source != "file"
        if needed and self.preset != "ontario-2012" and not (steady or vehicles):
            raise ValueError(
                f"{self.preset} has no demand: give offtake.kg_per_day or refuelling.vehicles"
            )
        if self.prices.source == "ieso" and self.currency != "CAD":
            raise ValueError(f"prices.source ieso is in CAD, but currency is {self.currency}")
        if self.grid_demand.source == "sample" and self.prices.source != "sample":
            raise ValueError("grid_demand.source sample only goes with prices.source sample")
        if self.gas_prices.source == "henry_hub" and self.currency in ("CAD", "USD"):
            self._default("gas_prices", "exchange_rate", 1.0)
        if self.gas_prices.source == "henry_hub" and self.gas_prices.exchange_rate is None:
            raise ValueError(
                f"Henry Hub is in USD: set gas_prices.exchange_rate to {self.currency} per USD"
            )
        return self

    def _default(self, section: str, key: str, value: Any) -> None:
        if getattr(self.__dict__[section], key) is None:
            self.__dict__[section] = self.__dict__[section].model_copy(update={key: value})


if TYPE_CHECKING:
    Config = _Shared
else:
    _OWN = {key: (kind, kind()) for s in STUDIES.values() for key, kind in s.settings.items()}
    Config = create_model("Config", __base__=_Shared, **_OWN)


def dump_sections(config: Config, sections: Iterable[str] | None = None) -> dict[str, Any]:
    """Some sections, or all that `config` holds, as plain data."""
    names = vars(config) if sections is None else sections

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: plain(entry) for name, entry in value.items()}
        return value.model_dump(mode="json") if isinstance(value, Section) else value

    return plain({name: getattr(config, name) for name in names})


def from_sections(sections: Mapping[str, Any]) -> Config:
    """A configuration that lacks every other section.

    A step that reads a setting it did not declare fails, and so cannot leave a stale result.
    """
    config = Config.model_construct()
    config.__dict__.clear()
    for name, value in sections.items():
        kind: Any = Config.model_fields[name].annotation
        config.__dict__[name] = TypeAdapter(kind).validate_python(value)
    return config
