# Small enough to check by hand: docs/transition.md works it out.
name: three-zones
studies: [transition]
transition:
  case: three-zones
  discount_rate: 0
  vehicles: {km_per_year: 18250, petrol_co2_kg_per_litre: 2}
  electrolysis: {efficiency: 0.8, efficiency_gain: 0, heating_value_kwh_per_kg: 40}
  robust: {budget: 2, compare_budgets: [1, 4, 6], mileage_factor: 1, economy_factor: 1}
