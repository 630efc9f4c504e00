# 10 t a day from a wind contract and own solar, matched by the hour.
# It runs offline on sample prices and weather. The preset gives the equipment; all below is assumed.
name: plant-europe
preset: europe-2025
prices:
  source: sample # For your own: path, column and time_zone.
scenarios:
  price_level_per_mwh: 85
offtake:
  kg_per_day: 10000
renewables: # For your own: a profile with path and column.
  wind: {delivery: grid, price_per_mwh: 85, max_mw: 400}
  solar: {delivery: on_site, max_mw: 400}
matching:
  period: hour
  exempt_below_per_mwh: 20
hub:
  electrolyser: {technology: alkaline, module_mw: 5, min_load: 0.2, standby_share: 0.01}
  hydrogen: {purchase_price_per_kg: 20, purchase_is_penalty: true} # For each kg not delivered.
  grid: {charge_per_mwh: 5, connection_per_mw_year: 20000}
