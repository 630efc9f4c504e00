# yaml-language-server: $schema=config.schema.json
# List only what differs from the defaults. As it stands, this runs offline on sample prices.
# Paths start from this folder.
name: my-hub                # Results go to results/my-hub/.
studies: [sizing, pricing]  # Also: markets, transition.
currency: CAD               # Nothing is converted.
seed: 1

prices:
  source: sample            # sample, ieso (downloads Ontario's), or file with:
  # path: prices.csv        # A file, folder, glob or zip, as you downloaded it.
  # time_zone: Europe/Berlin

refuelling:
  # vehicles: 500

# The defaults below are 2012 Canadian dollars. Set your own before you decide anything.
hub:
  # electrolyser: {purchase_price: 1400000, upkeep_per_year: 28000}  # For one module of 1 MW.
  # hydrogen: {sale_price_per_kg: 12, purchase_price_per_kg: 10}
  # grid: {charge_per_mwh: 20}  # All that is paid beside the market price.

finance:
  # discount_rate: 0.08

premium:
  # target_years: [8, 10]   # The lives in which the hub should pay back.
