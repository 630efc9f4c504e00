name: default
studies:
- sizing
- pricing
- markets
- transition
seed: 1
currency: CAD
prices:
  path: null
  where: {}
  sheet: null
  decimal: null
  encoding: null
  column: null
  unit: null
  time_columns: []
  time_zone: null
  local_time_zone: null
  stamps: null
  date_order: null
  step_minutes: null
  max_gap_hours: 3
  source: sample
  years:
  - 2012
  - 2013
grid_demand:
  path: null
  where: {}
  sheet: null
  decimal: null
  encoding: null
  column: null
  unit: null
  time_columns: []
  time_zone: null
  local_time_zone: null
  stamps: null
  date_order: null
  step_minutes: null
  max_gap_hours: 3
  source: sample
demand_response_hours:
  path: null
  where: {}
  sheet: null
  decimal: null
  encoding: null
  column: null
  unit: null
  time_columns: []
  time_zone: null
  local_time_zone: null
  stamps: null
  date_order: null
  step_minutes: null
  max_gap_hours: 3
  per_year: 801
  net_imports:
    path: null
    where: {}
    sheet: null
    decimal: null
    encoding: null
    column: null
    unit: null
    time_columns: []
    time_zone: null
    local_time_zone: null
    stamps: null
    date_order: null
    step_minutes: null
    max_gap_hours: 3
gas_prices:
  path: null
  where: {}
  sheet: null
  decimal: null
  encoding: null
  column: null
  unit: null
  time_columns: []
  time_zone: null
  local_time_zone: null
  stamps: null
  date_order: null
  step_minutes: null
  max_gap_hours: 3
  source: constant
  price_per_mmbtu: 3.65
  exchange_rate: null
gas_demand:
  path: null
  where: {}
  sheet: null
  decimal: null
  encoding: null
  column: null
  unit: null
  time_columns: []
  time_zone: null
  local_time_zone: null
  stamps: null
  date_order: null
  step_minutes: null
  max_gap_hours: 3
  base_mmbtu_per_hour: 800.0
  heating_mmbtu_per_degree_hour: 70.0
  heating_below_celsius: 18.0
  temperature:
    path: null
    where: {}
    sheet: null
    decimal: null
    encoding: null
    column: null
    unit: null
    time_columns: []
    time_zone: null
    local_time_zone: null
    stamps: null
    date_order: null
    step_minutes: null
    max_gap_hours: 3
grid_co2:
  path: null
  where: {}
  sheet: null
  decimal: null
  encoding: null
  column: null
  unit: null
  time_columns: []
  time_zone: null
  local_time_zone: null
  stamps: null
  date_order: null
  step_minutes: null
  max_gap_hours: 3
  kg_per_mwh: 80.0
downloads:
  folder: resources
  ieso_url: https://reports-public.ieso.ca/public
  henry_hub_url: https://www.eia.gov/dnav/ng/hist_xls/RNGWHHDd.xls
  timeout_seconds: 30.0
  retries: 3
refuelling:
  vehicles: null
  fleet_spread: 0.0
  busy_hours:
  - 9
  - 21
  busy_share: 0.0626
  busy_share_sd: 0.0112
  quiet_share: 0.017
  quiet_share_sd: 0.009
  fill_kg: 3.45
  fill_sd_kg: 1.9
  fill_range_kg:
  - 0.7
  - 6.95
  fill_log:
    path: null
    where: {}
    sheet: null
    decimal: null
    encoding: null
    column: null
    unit: null
    time_columns: []
    time_zone: null
    local_time_zone: null
    stamps: null
    date_order: null
    step_minutes: null
    max_gap_hours: 3
  hourly:
    path: null
    where: {}
    sheet: null
    decimal: null
    encoding: null
    column: null
    unit: null
    time_columns: []
    time_zone: null
    local_time_zone: null
    stamps: null
    date_order: null
    step_minutes: null
    max_gap_hours: 3
fit:
  distribution: best
  rank_by: aic
  price_floor_per_mwh: null
  price_cap_per_mwh: null
scenarios:
  path: null
  where: {}
  sheet: null
  decimal: null
  encoding: null
  source: generated
  generator: persistent
  count: 6
  block_days: 7
  price_shift_per_mwh: 0.0
  price_spread_per_mwh: null
reduction:
  keep: 3
  distance: cost
  weeks: null
hub:
  electrolyser:
    capital_per_year: 108000.0
    purchase_price: null
    life_years: null
    upkeep_per_year: 12000.0
    min_units: 1
    max_units: 63
    stack_life_years: 5
    stack_cost_share: 0.15
    module_mw: 1.0
    energy_kwh_per_kg: 54.7
    water_l_per_kg: 10.0
    water_price_per_l: 0.00314
  tank:
    capital_per_year: 30421.5
    purchase_price: null
    life_years: null
    upkeep_per_year: 0.0
    min_units: 0
    max_units: 220
    full_kg: 89.0
    cushion_kg: 39.0
  compressor:
    capital_per_year: 25442.0
    purchase_price: null
    life_years: null
    upkeep_per_year: 0.0
    min_units: 0
    max_units: 60
    flow_kg_per_hour: 42.0
    energy_kwh_per_kg: 1.2521
  hydrogen:
    sale_price_per_kg: 8.0
    purchase_price_per_kg: 6.94
  grid:
    charge_per_mwh: 8.0
  blending:
    max_mole_fraction: 0.05
    hydrogen_mmbtu_per_kg: 0.136
    gas_mmbtu_per_kmol: 0.805
    fee_per_mmbtu: 0.055
  demand_response:
    rate_per_mwh: 21.5
    min_curtailment_mw: 1.0
  carbon:
    price_per_t: 15.0
    reformer_co2_kg_per_kg: 9.0
    gas_co2_kg_per_kmol: 54.203
finance:
  discount_rate: 0.08
  life_years: 20
premium:
  target_years:
  - 8
  - 9
  - 10
  capital_basis: present_value
  fixed: {}
sizing:
  method: benders
  annual_limits: each_scenario
  min_capacity_factor: 0.65
  blend_margin_per_kg:
  - 0.5
  - 2.0
  risk:
    weight: 0.0
    level: 0.9
  ranks: 1
  mpi_launcher: null
  ph:
    max_iterations: 30
    rho: 0.1
solver:
  name: highs
  gap: 1.0e-06
  time_limit_seconds: null
frontier:
  weights:
  - 0.0
  - 1.0
certificate:
  enabled: true
  replications: 2
  scenarios: 2
  confidence: 0.95
validation:
  enabled: true
backtest:
  enabled: true
  test_years: null
replay:
  enabled: true
  look_ahead_hours: 36
  step_hours: 24
pricing:
  first_day: null
  electrolysers: 2
  tanks: 1
  compressors: 1
  boosters: 1
  tank_full_bar: 172.0
  tank_floor_bar: 30.0
  tank_celsius: 21.0
  booster:
    capital_per_year: 30160.5
    purchase_price: null
    life_years: null
    upkeep_per_year: 0.0
    flow_kg_per_hour: 87.0
    outlet_bar: 350.0
    efficiency: 0.65
  demand:
    path: null
    where: {}
    sheet: null
    decimal: null
    encoding: null
    column: null
    unit: null
    time_columns: []
    time_zone: null
    local_time_zone: null
    stamps: null
    date_order: null
    step_minutes: null
    max_gap_hours: 3
    busiest_day_kg: 670.0
    day_weights:
    - 0.935
    - 0.961
    - 1.0
    - 1.059
    - 1.075
    - 0.96
    - 1.011
    hour_weights:
    - 0.6
    - 0.49
    - 0.56
    - 1.06
    - 1.97
    - 2.93
    - 3.92
    - 4.77
    - 5.47
    - 5.88
    - 6.19
    - 6.48
    - 6.74
    - 6.95
    - 7.18
    - 7.32
    - 7.12
    - 6.5
    - 5.49
    - 4.26
    - 3.2
    - 2.32
    - 1.59
    - 1.02
  petrol_co2_kg_per_kg: 19.0
  mechanism: adjusted_price
  method: dynamic
  tornado_share: 0.2
markets:
  day: null
  day_ahead_prices:
    path: null
    where: {}
    sheet: null
    decimal: null
    encoding: null
    column: null
    unit: null
    time_columns: []
    time_zone: null
    local_time_zone: null
    stamps: null
    date_order: null
    step_minutes: null
    max_gap_hours: 3
  real_time_prices:
    path: null
    where: {}
    sheet: null
    decimal: null
    encoding: null
    column: null
    unit: null
    time_columns: []
    time_zone: null
    local_time_zone: null
    stamps: null
    date_order: null
    step_minutes: null
    max_gap_hours: 3
  gas_prices:
    path: null
    where: {}
    sheet: null
    decimal: null
    encoding: null
    column: null
    unit: null
    time_columns: []
    time_zone: null
    local_time_zone: null
    stamps: null
    date_order: null
    step_minutes: null
    max_gap_hours: 3
    price_per_mwh: 20.0
  electricity_load:
    path: null
    where: {}
    sheet: null
    decimal: null
    encoding: null
    column: null
    unit: null
    time_columns: []
    time_zone: null
    local_time_zone: null
    stamps: null
    date_order: null
    step_minutes: null
    max_gap_hours: 3
    peak_mw: 4.0
    error_share: 0.05
  heat_load:
    path: null
    where: {}
    sheet: null
    decimal: null
    encoding: null
    column: null
    unit: null
    time_columns: []
    time_zone: null
    local_time_zone: null
    stamps: null
    date_order: null
    step_minutes: null
    max_gap_hours: 3
    peak_mw: 3.0
    error_share: 0.05
  vehicles:
    count: 100
    tank_kg: 4.0
    share_left:
    - 0.1
    - 0.5
    arrivals_by_hour:
    - 1.0
    - 1.0
    - 1.0
    - 1.0
    - 2.0
    - 4.0
    - 7.0
    - 9.0
    - 8.0
    - 6.0
    - 4.0
    - 3.0
    - 3.0
    - 3.0
    - 4.0
    - 6.0
    - 8.0
    - 9.0
    - 7.0
    - 5.0
    - 3.0
    - 2.0
    - 2.0
    - 1.0
  electrolysers:
    electrolyser:
      min_mw: 0.0
      max_mw: 2.0
      efficiency: 0.6
      ramp_mw_per_hour: 6.0
      tank: tank
  tanks:
    tank:
      min_kg: 0.0
      max_kg: 307.0
      initial_kg: null
      volume_m3: 200.0
      temperature_celsius: 40.0
  fuel_cells:
    fuel_cell:
      min_mw: 0.0
      max_mw: 0.5
      efficiency: 0.7
      ramp_mw_per_hour: 1.5
  power_to_methane:
    methanation:
      max_mw: 0.5
      efficiency: 0.75
      min_mwh: 0.0
      max_mwh: 2.0
      initial_mwh: null
      max_discharge_mw: 0.5
  boilers:
    boiler:
      min_mw: 0.2
      max_mw: 3.0
      efficiency: 0.85
      ramp_mw_per_hour: null
  chp:
    chp:
      corners_heat_power_mw:
      - - 0.0
        - 2.47
      - - 1.8
        - 2.15
      - - 1.048
        - 0.81
      - - 0.0
        - 0.988
      gas_per_power: 2.4
      gas_per_heat: 0.4
      ramp_mw_per_hour: null
  connection:
    max_import_mw: 8.0
    max_export_mw: 0.0
    max_regulation_mw: 1.0
    max_gas_mw: 12.0
  penalties:
    unserved_per_mwh: 10000.0
    unserved_per_kg: 30.0
    dumped_heat_per_mwh: 20.0
  slot_minutes: 10
  stores_return: each_hour
  regulation:
    history_days: 7
    deviation_share: null
    budget_hours: 6.0
    compare_budgets_hours: []
    adversary: null
  scenarios:
    draws: 5
    keep: 2
  method: ef
  ph:
    max_iterations: 30
    rho: 1.0
  backtest:
    enabled: true
    first_day: '2024-01-17'
    last_day: null
transition:
  case: three-zones
  region:
    path: null
    where: {}
    sheet: null
    decimal: null
    encoding: null
  tables:
    years:
      path: null
      where: {}
      sheet: null
      decimal: null
      encoding: null
    periods:
      path: null
      where: {}
      sheet: null
      decimal: null
      encoding: null
    zones:
      path: null
      where: {}
      sheet: null
      decimal: null
      encoding: null
    fleet:
      path: null
      where: {}
      sheet: null
      decimal: null
      encoding: null
    load:
      path: null
      where: {}
      sheet: null
      decimal: null
      encoding: null
    prices:
      path: null
      where: {}
      sheet: null
      decimal: null
      encoding: null
    generation:
      path: null
      where: {}
      sheet: null
      decimal: null
      encoding: null
    lines:
      path: null
      where: {}
      sheet: null
      decimal: null
      encoding: null
    interties:
      path: null
      where: {}
      sheet: null
      decimal: null
      encoding: null
    routes:
      path: null
      where: {}
      sheet: null
      decimal: null
      encoding: null
  discount_rate: 0.08
  loss_blocks: 8
  curtailment_cost_per_mwh: null
  plan_gap: 0.0002
  comparison_gap: 0.005
  time_limit_seconds: 60.0
  comparison_seconds: 5.0
  vehicles:
    km_per_year: 20000.0
    km_per_kg: 100.0
    petrol_co2_kg_per_litre: 2.3
    penetration: uniform
    curve: slow
    curve_end: 1.0
  electrolysis:
    efficiency: 0.7
    efficiency_gain: 0.05
    heating_value_kwh_per_kg: 39.45
    cost_per_mw_year: 0.0
  trucks:
    capacity_kg: 400.0
    min_route_kg_per_day: 100.0
    max_route_kg_per_day: 4000.0
    cost_per_km: 1.0
    cab_price: 100000.0
    cab_life_years: 5
    trailer_price: 200000.0
    trailer_life_years: 20
  carbon:
    vehicles_per_t: 125.0
    plants_per_t: 10.0
  robust:
    budget: 20.0
    compare_budgets:
    - 10.0
    - 20.0
    - 30.0
    - 40.0
    - 50.0
    - 60.0
    - 70.0
    deviation_share: 0.1
    mileage_factor: 1.1
    economy_factor: 0.9
    simulations: 20000
  carbon_sweep:
    values_per_t:
    - 10.0
    - 50.0
    - 75.0
    - 100.0
    - 110.0
    - 125.0
    - 150.0
    - 175.0
    - 200.0
    - 250.0
    - 300.0
    - 400.0
    - 500.0
    - 700.0
    emission_cost: false
  sensitivity:
    draws: 1
    draws_per_job: 10
    error_share: 0.1
    emission_cost: false
  break_even:
    electrolyser_price_per_kg_per_hour: 65000.0
    compressor_price_per_kw: 2500.0
    compression_share: 0.09
    storage_price_per_kg: 600.0
    upkeep_share: 0.1
    plant_kw: 300.0
    life_years: 20
