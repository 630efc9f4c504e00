# A refuelling depot on Germany's day-ahead market, with each cost given by hand.
# Export a year or more of wholesale prices from SMARD into downloads/.
name: germany
studies: [sizing]
currency: EUR
prices:
  source: file
  path: downloads
  column: Deutschland/Luxemburg
  time_zone: Europe/Berlin
scenarios:
  price_spread_per_mwh: 20 # Assumed. Leave it out once you have several years of prices.
refuelling:
  vehicles: 500 # Assumed.
grid_co2:
  kg_per_mwh: 350 # Assumed.
hub:
  # Danish Energy Agency, data sheet 86 (PEM, 10 MW), for 2025, in euros of 2020.
  electrolyser:
    purchase_price: 1425000
    upkeep_per_year: 28500
    life_years: 25
    energy_kwh_per_kg: 60.5 # With the balance of plant.
    stack_cost_share: 0.237
    stack_life_years: 11 # 65,500 hours, at an assumed 6,000 a year.
    min_units: 0
  # Stöckl et al. (2021) as PyPSA's technology-data lists them, in euros of 2025, at 33.33 kWh/kg:
  # 17 EUR per kWh for a tank of 89 kg, and 110 EUR per kW for a compressor of 42 kg an hour.
  tank: {purchase_price: 50400, life_years: 20, cushion_kg: 5.3}
  compressor: {purchase_price: 154000, life_years: 15, energy_kwh_per_kg: 1.707}
  # All below is assumed: put in your own contracts.
  hydrogen: {sale_price_per_kg: 12, purchase_price_per_kg: 10}
  grid: {charge_per_mwh: 20}
  blending: {max_mole_fraction: 0}
  carbon: {price_per_t: 0}
sizing:
  annual_limits: none # The paper's limits are Ontario's.
