# A day's bids and a backtest of two weeks, offline on sample prices; docs/bids.md follows this case.
name: bids
preset: europe-2025
studies: [bids]
prices:
  source: sample # For your own: path, column and time_zone.
  years: [2013, 2013]
offtake:
  kg_per_day: 5760
hub:
  electrolyser: {energy_kwh_per_kg: 55, water_price_per_l: 0}
  tank: {full_kg: 1000, cushion_kg: 0}
  compressor: {flow_kg_per_hour: 200, energy_kwh_per_kg: 1.7}
  hydrogen: {purchase_price_per_kg: 25}
  grid: {charge_per_mwh: 0}
bids:
  design: {electrolysers: 20, tanks: 8, compressors: 2}
  day: 2013-07-15
  stock_kg: 4000
  imbalance_cost_per_mwh: 30
  backtest: {first_day: 2013-07-01, last_day: 2013-07-14}
