# 30 t a day from own wind and solar, with a cavern and 90 % of the energy matched by the hour.
# It runs offline on sample prices and weather. The preset gives the equipment; all below is assumed.
name: plant-us
preset: us-2025
prices:
  source: sample # For your own: path, column and time_zone.
offtake:
  kg_per_day: 30000
renewables: # For your own: a profile with path and column.
  wind: {max_mw: 600}
  solar: {max_mw: 600}
matching:
  period: hour
  min_share: 0.9
hub:
  electrolyser:
    module_mw: 10
    part_load: [{load: 0.3, energy_kwh_per_kg: 52}]
  tank: {technology: cavern, max_withdrawal_kg_per_hour: 40}
  hydrogen: {purchase_price_per_kg: 15, purchase_is_penalty: true} # For each kg not delivered.
  grid: {charge_per_mwh: 10, connection_per_mw_year: 30000, max_export_mw: 100}
alternatives:
  designs:
    no solar: {solar_mw: 0}
