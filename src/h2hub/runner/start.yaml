# yaml-language-server: $schema=config.schema.json
# List only what differs from the preset. As it stands, this runs offline on sample prices.
# Paths start from this folder.
name: my-hub                # Results go to results/my-hub/.
preset: europe-2025         # The equipment's costs: europe-2025, us-2025 or ontario-2012.
studies: [sizing]           # Also: pricing, markets, transition.
currency: EUR               # Nothing is converted.
seed: 1

prices:
  source: sample            # sample, ieso (downloads Ontario's), or file with:
  # path: prices.csv        # A file, folder, glob or zip, as you downloaded it.
  # time_zone: Europe/Berlin

offtake:                    # For vehicles, give refuelling: {vehicles: 500} instead.
  kg_per_day: 2000

hub:
  # electrolyser: {purchase_price: 1400000}  # For one module of 1 MW.
  # grid: {charge_per_mwh: 20}  # All that is paid beside the market price.
  # hydrogen: {purchase_price_per_kg: 10}  # A quote, to weigh the hub against buying.

finance:
  # discount_rate: 0.08
