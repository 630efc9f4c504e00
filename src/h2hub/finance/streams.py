"""The lines of the cash flows, and the stream whose price each follows."""

PRODUCTION = {
    "electricity": "electricity",
    "compression": "electricity",
    "delivery_energy": "electricity",
    "contract_market_value": "electricity",
    "contract_payments": "power_contracts",
    "renewable_energy": "power_contracts",
    "grid_charge": "grid_charges",
    "peak_charge": "grid_charges",
    "water": "water",
    "other_production": "other",
}
"""The operating costs in the levelised cost."""
COSTS = {
    "hydrogen_purchases": "hydrogen_purchases",
    "demand_response_clawback": "demand_response",
    "pipeline_fee": "other",
    "other_cost": "other",
}
REVENUES = {
    "vehicle_sales": "hydrogen_sales",
    "export_sales": "electricity",
    "gas_sales": "gas_sales",
    "matching_premium": "matching_premium",
    "surplus_sales": "surplus_sales",
    "heat_sales": "heat_sales",
    "demand_response_payment": "demand_response",
    "carbon_credit": "carbon_credit",
    "other_revenue": "other",
}
SUPPORT = ("subsidy", "tax_credit")
"""Paid for a term. A tax credit is not taxed."""
_STREAMS = PRODUCTION | COSTS | REVENUES | {"end_value": "replacements"}


def label(name: str) -> str:
    """A line or a stream in words."""
    return {"vehicle_sales": "Hydrogen sales"}.get(name, name.replace("_", " ").capitalize())


def stream_of(line: str) -> str:
    """Any other line is a stream of its own."""
    return _STREAMS.get(line, line)
