# A hub of your own for the markets study, on the sample's prices. Every figure is a placeholder.
name: markets-own-hub
studies: [markets]
markets:
  electrolysers:
    alkaline: {min_mw: 0.2, max_mw: 1, ramp_mw_per_hour: 1, tank: buffer}
    pem: {max_mw: 1.5, efficiency: 0.7, ramp_mw_per_hour: null, tank: station}
  tanks:
    buffer: {max_kg: 200, volume_m3: 90}
    station: {min_kg: 20, max_kg: 150, volume_m3: 6}
  fuel_cells: {}
  power_to_methane: {}
  boilers:
    large: {min_mw: 0.5, max_mw: 2.5}
    small: {min_mw: 0.1, max_mw: 1}
  stores_return: end_of_day
  regulation: {budget_hours: 4, compare_budgets_hours: []}
solver:
  gap: 1.0e-3 # At the default gap this hub takes about half a minute a budget.
