# Prices from a file, and equipment by purchase price. Every figure here is a placeholder.
name: my-hub
studies: [sizing]
currency: EUR
prices:
  source: file
  path: downloads/day-ahead-*.csv
  time_zone: Europe/Berlin
refuelling:
  vehicles: 500
  fleet_spread: 0.1
hub:
  electrolyser: {purchase_price: 1400000, upkeep_per_year: 28000}
  hydrogen: {sale_price_per_kg: 12, purchase_price_per_kg: 10}
  grid: {charge_per_mwh: 20}
sizing:
  annual_limits: none
  risk: {weight: 0.5}
