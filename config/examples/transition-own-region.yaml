# Your own region. docs/transition.md lists the tables of the folder.
name: my-region
studies: [transition]
currency: EUR
transition:
  region: {path: my-region}
  vehicles: {km_per_year: 13000, penetration: by_zone, curve_end: 0.2}
  electrolysis: {cost_per_mw_year: 90000}
  carbon: {vehicles_per_t: 400, plants_per_t: 80}
  carbon_sweep: {values_per_t: [200, 300, 400, 600], emission_cost: true}
  sensitivity: {draws: 30, emission_cost: true}
