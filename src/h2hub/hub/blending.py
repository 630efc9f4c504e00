"""Hydrogen in the gas pipeline."""

import numpy as np

from h2hub.config.hub import Hub

HYDROGEN_KG_PER_KMOL = 2.0


def blend_kg_per_mmbtu(hub: Hub) -> float:
    """Most hydrogen per MMBtu of gas demand, at the limit on its mole fraction in the blend."""
    blending, share = hub.blending, hub.blending.max_mole_fraction
    hydrogen_mmbtu_per_kmol = blending.hydrogen_mmbtu_per_kg * HYDROGEN_KG_PER_KMOL
    blend = blending.gas_mmbtu_per_kmol * (1 - share) + hydrogen_mmbtu_per_kmol * share
    return HYDROGEN_KG_PER_KMOL * share / blend


def gas_co2_kg_per_kg(hub: Hub) -> float:
    """CO2 of the gas that a kg of blended hydrogen displaces."""
    kmol = hub.blending.hydrogen_mmbtu_per_kg / hub.blending.gas_mmbtu_per_kmol
    return kmol * hub.carbon.gas_co2_kg_per_kmol


def mole_fraction(hub: Hub, blended_kg: np.ndarray, gas_demand_mmbtu: np.ndarray) -> np.ndarray:
    """Hydrogen's share of a blend that meets the gas demand."""
    gas_mmbtu = gas_demand_mmbtu - blended_kg * hub.blending.hydrogen_mmbtu_per_kg
    hydrogen_kmol = blended_kg / HYDROGEN_KG_PER_KMOL
    kmol = hydrogen_kmol + gas_mmbtu / hub.blending.gas_mmbtu_per_kmol
    return np.divide(hydrogen_kmol, kmol, out=np.zeros(len(kmol)), where=kmol > 0)
