# A steady 24 t a day from wind and solar contracts that are matched by the hour.
studies: [sizing]
currency: EUR
offtake:
  kg_per_day: 24000
sizing:
  annual_limits: none
matching:
  period: hour
  exempt_below_per_mwh: 20
hub:
  electrolyser:
    module_mw: 5
    capital_per_year: 1030000
    upkeep_per_year: 220000
    min_units: 0
    max_units: 100
    energy_kwh_per_kg: 55
    water_l_per_kg: 10
    water_price_per_l: 0.003
  tank:
    full_kg: 1060
    cushion_kg: 60
    capital_per_year: 61000
    upkeep_per_year: 12000
    min_units: 0
    max_units: 1000
    start_share: 0.5
  compressor:
    flow_kg_per_hour: 200
    capital_per_year: 86000
    upkeep_per_year: 29000
    min_units: 0
    max_units: 60
    energy_kwh_per_kg: 1.7
  hydrogen: {sale_price_per_kg: 0, purchase_price_per_kg: 25}
  grid: {charge_per_mwh: 5, connection_per_mw_year: 20000, max_mw: 400}
  blending: {max_mole_fraction: 0}
  carbon: {price_per_t: 0}
grid_demand:
  source: none
renewables:
  wind: {delivery: grid, price_per_mwh: 75, max_mw: 1000}
  solar: {delivery: grid, price_per_mwh: 60, max_mw: 1000}
