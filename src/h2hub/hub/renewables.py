"""Wind, solar and any other source of power: owned on site, or under contract."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal, Self

from pydantic import model_validator

from h2hub.config.base import Number
from h2hub.config.series import Profile
from h2hub.hub.component import Component, Line, Operation, PerMegawatt, Size

# With _mw or _mwh after them, these name other figures.
_TAKEN = {
    *("auxiliary", "available", "battery", "capacity", "charge", "compression", "connection"),
    *("contracted", "curtailed", "delivery", "discharge", "energy", "export", "generated", "heat"),
    *("import", "matched", "net_curtailed", "occupied", "peak", "price_per", "reserved", "standby"),
    *("supply", "unused", "grid_co2_kg_per", "renewable"),
}


class Renewable(PerMegawatt):
    """One source."""

    profile: Profile = Profile()
    """Its output per MW. A scenario table gives it as the column `<name>_per_mw`."""
    technology: Literal["wind", "offshore_wind", "solar"] | None = None
    """Whose costs a 2025 preset takes where you give none. Unset: that of the source's name."""
    delivery: Literal["on_site", "grid"] = "on_site"
    """`on_site`: behind the meter. `grid`: a contract, settled at the market price."""
    price_per_mwh: Number = 0
    """Paid on all output, used or not."""

    @model_validator(mode="after")
    def _costs_something(self) -> Self:
        costs = {"capital_per_mw_year", "purchase_price_per_mw", "price_per_mwh"}
        if not costs & self.model_fields_set and not self.upkeep_per_mw_year:
            raise ValueError(
                "has no cost. Give price_per_mwh, capital_per_mw_year or purchase_price_per_mw "
                "(0 for a farm that is paid for), or a technology under a 2025 preset"
            )
        return self


def check_names(sources: Mapping[str, Renewable]) -> Mapping[str, Renewable]:
    """A source's name becomes part of columns and keys."""
    for name in sources:
        if not re.fullmatch(r"\w([\w -]{0,38}\w)?", name):
            raise ValueError(f"name {name!r} with up to 40 letters, digits, spaces, - and _")
        if name.lower() in _TAKEN or name.endswith("_per"):
            raise ValueError(
                f"{name} names another figure; call the source {name}_farm or the like"
            )
        if sum(other.lower() == name.lower() for other in sources) > 1:
            raise ValueError(f"two sources differ from {name} only in letter case; rename one")
    return sources


def profile_columns(sources: Mapping[str, Renewable]) -> tuple[str, ...]:
    """Their columns in a set of scenarios."""
    return tuple(f"{name}_per_mw" for name in sources)


class Renewables(Component):
    """All sources together, since what is used on site has no owner among them."""

    sources: dict[str, Renewable]

    def named(self, delivery: str) -> list[str]:
        """The sources of one kind."""
        return [name for name, source in self.sources.items() if source.delivery == delivery]

    @property
    def flows(self) -> tuple[str, ...]:
        """What is generated on site, for use or for export."""
        return ("generated_mwh",) if self.named("on_site") else ()

    def sizes(self, key: str) -> Iterator[Size]:
        """The MW of each."""
        for name, source in self.sources.items():
            yield source.megawatts(f"{name}_mw", f"{key}.{name}", 0.4 / len(self.sources))

    def quantities(self, year: Operation) -> dict[str, Any]:
        """Each source's output. A contract's reaches the hub as import."""
        output = {n: year.each_hour(year[f"{n}_mw"]) * year[f"{n}_per_mw"] for n in self.sources}
        found = {f"{name}_mwh": term for name, term in output.items()}
        if names := self.named("grid"):
            found["supply_mwh"] = found["contracted_mwh"] = sum(output[name] for name in names)
        if names := self.named("on_site"):
            found["available_mwh"] = sum(output[name] for name in names)
            found["supply_mwh"] = year["generated_mwh"] + found.get("supply_mwh", 0)
            found["import_mwh"] = -year["generated_mwh"]
        return found

    def constraints(self, year: Operation) -> dict[str, Any]:
        """What the weather gives and is not generated is curtailed."""
        if not self.flows:
            return {}
        return {"renewable_output": year["generated_mwh"] <= year["available_mwh"]}

    def lines(self, year: Operation) -> Iterator[Line]:
        """A contract pays its price and earns the market's."""
        price = year["price_per_mwh"]
        for name, source in self.sources.items():
            output = year[f"{name}_mwh"]
            if source.delivery == "grid":
                yield Line(
                    "contract_settlement", "production", output * (source.price_per_mwh - price)
                )
                yield Line("contract_payments", "quantity", output * source.price_per_mwh)
            elif source.price_per_mwh:
                yield Line("renewable_energy", "production", output * source.price_per_mwh)
            yield Line(f"{name}_mwh", "quantity", output)
            yield Line(f"{name}_market_value", "quantity", output * price)
        if self.flows:
            used = year["generated_mwh"]
            yield Line("generated_mwh", "quantity", used)
            yield Line("generated_value", "quantity", used * price)
            yield Line("curtailed_mwh", "quantity", year["available_mwh"] - used)
