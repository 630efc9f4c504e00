"""Which of the plant's settings the pricing study counts, and which it leaves to sizing."""

from collections.abc import Iterator
from typing import Any

from h2hub.config.finance import Cost

# The bounds of sizing's search are among these, since a fixed hub has no use for them.
_UNIT = {*Cost.model_fields, "technology", "min_units", "max_units"}
# A key that is not listed here is named beside the answer, so a new one cannot be passed over.
_KNOWN = {
    "electrolyser": _UNIT
    | {"module_mw", "energy_kwh_per_kg", "water_l_per_kg", "water_price_per_l"}
    | {"stack_life_years", "stack_cost_share"},
    "tank": _UNIT | {"full_kg", "cushion_kg"},
    "compressor": _UNIT | {"flow_kg_per_hour", "energy_kwh_per_kg"},
    "hydrogen": {"sale_price_per_kg", "purchase_price_per_kg", "purchase_is_penalty"},
    "grid": {"charge_per_mwh"},
    "blending": {"max_mole_fraction", "fee_per_mmbtu"}
    | {"hydrogen_mmbtu_per_kg", "gas_mmbtu_per_kmol"},
    "demand_response": {"rate_per_mwh", "min_curtailment_mw"},
    "carbon": {"price_per_t", "reformer_co2_kg_per_kg", "gas_co2_kg_per_kmol", "debit_purchases"},
}


def priced_hub(hub: Any) -> Any:
    """The hub with the default for all that pricing does not count."""
    plain = type(hub)()  # Importing it would tie the report to the model's code.
    parts = {
        name: getattr(plain, name).model_copy(
            update={key: value for key, value in getattr(hub, name) if key in keys}
        )
        for name, keys in _KNOWN.items()
    }
    return plain.model_copy(update=parts)


def left_out(config: Any) -> list[str]:
    """A sentence on the settings that sizing would count and pricing does not, if there are any."""
    others = {
        "renewables": config.renewables,
        "matching": config.matching.period != "none",
        "offtake": config.offtake.kg_per_day is not None,
        "sizing.hook": config.sizing.hook.path,
        "debt": config.debt.share,
        "ageing": config.ageing.applies,
        "certification": config.certification.scheme != "none",
        "subsidy": config.subsidy.premium_per_kg,
        "lives": config.lives.count,
    }
    keys = [*_changed(config.hub), *(key for key, given in others.items() if given)]
    return [f"Pricing leaves out {', '.join(keys)}, which only sizing counts."] * bool(keys)


def _changed(hub: Any) -> Iterator[str]:
    for name, priced in priced_hub(hub):
        own = getattr(hub, name)
        if name in _KNOWN:
            yield from (f"hub.{name}.{key}" for key, x in priced if x != getattr(own, key))
        elif own is not None and (priced is None or dict(own) != dict(priced)):
            yield f"hub.{name}"
