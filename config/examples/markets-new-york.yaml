# New York City in February 2019, with the default hub and its assumed loads and gas price.
# Export NYISO's day-ahead and real-time zonal prices, and point the two paths at them.
name: markets-new-york
studies: [markets]
currency: USD
markets:
  day: 2019-02-14
  day_ahead_prices:
    path: resources/nyiso_dayahead_nyc_2017-2019_hourly.csv
  real_time_prices:
    path: resources/nyiso_realtime_zones_2019-02_5min.zip
    time_zone: America/New_York
    where: {Name: N.Y.C.}
  stores_return: end_of_day
  regulation: {estimate: shrunk}
  backtest:
    enabled: true
solver:
  gap: 1.0e-4
