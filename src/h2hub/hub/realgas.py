"""Hydrogen as a real gas: the NIST equation of Lemmon, Huber and Leachman (2008)."""

import numpy as np
from numpy.typing import ArrayLike

GAS_CONSTANT = 8.314472  # J/(mol K)
MOLAR_MASS = 2.01588  # g/mol
HEAT_CAPACITY_RATIO = 1.41
_FACTORS = np.array(
    [
        *(0.05888460, -0.06136111, -0.002650473, 0.002731125, 0.001802374),
        *(-0.001150707, 0.9588528e-4, -0.1109040e-6, 0.1264403e-9),
    ]
)
_TEMPERATURE_POWERS = np.array([1.325, 1.87, 2.5, 2.8, 2.938, 3.14, 3.37, 3.75, 4.0])
_PRESSURE_POWERS = np.array([1.0, 1.0, 2.0, 2.0, 2.42, 2.63, 3.0, 4.0, 5.0])


def compressibility(bar: ArrayLike, kelvin: float) -> np.ndarray:
    """The factor Z by which the pressure exceeds that of an ideal gas."""
    mpa = np.asarray(bar, float)[..., None] / 10
    terms = _FACTORS * (100 / kelvin) ** _TEMPERATURE_POWERS * mpa**_PRESSURE_POWERS
    return 1 + terms.sum(axis=-1)


def density_kg_per_m3(bar: ArrayLike, kelvin: float) -> np.ndarray:
    """The density at a pressure."""
    z = compressibility(bar, kelvin)
    return 100 * MOLAR_MASS * np.asarray(bar) / (z * GAS_CONSTANT * kelvin)


def pressure_bar(kg_per_m3: ArrayLike, kelvin: float) -> np.ndarray:
    """The pressure at a density."""
    ideal = np.asarray(kg_per_m3) * GAS_CONSTANT * kelvin / (100 * MOLAR_MASS)
    bar = ideal
    for _ in range(50):  # Each round at least halves the error, up to 1,000 bar.
        bar = ideal * compressibility(bar, kelvin)
    return bar


def compression_kwh_per_kg(bar: ArrayLike, outlet_bar: float, kelvin: float) -> np.ndarray:
    """Adiabatic, with the compressibility at the mean of the two pressures."""
    power = 1 - 1 / HEAT_CAPACITY_RATIO
    mean = compressibility((np.asarray(bar) + outlet_bar) / 2, kelvin)
    lift = (outlet_bar / np.asarray(bar)) ** power - 1
    return mean * GAS_CONSTANT * kelvin / power * lift / MOLAR_MASS / 3600
