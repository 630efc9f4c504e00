# Houston in the storm of February 2021, with the default hub and its assumed loads and gas price.
# Export ERCOT's day-ahead and real-time hub prices, and point the two paths at them.
name: markets-houston
studies: [markets]
currency: USD
markets:
  day: 2021-02-15
  day_ahead_prices:
    path: resources/ercot_dayahead_2021-02_hourly.csv
    time_zone: America/Chicago
    where: {Settlement Point: HB_HOUSTON}
  real_time_prices:
    path: resources/ercot_realtime_2021-02_15min.csv
    time_zone: America/Chicago
    where: {Settlement Point Name: HB_HOUSTON}
  slot_minutes: 15
  stores_return: end_of_day
  regulation: {estimate: shrunk}
  backtest:
    enabled: true
solver:
  gap: 1.0e-3
  time_limit_seconds: 20
