# The method of Mukherjee et al. (2017a) on real Ontario prices: five years of independent draws.
name: sizing-paper
studies: [sizing]
prices:
  source: ieso
fit:
  distribution: log_logistic
  rank_by: chi_squared
refuelling:
  vehicles: 1400 # The paper's 1,766 would take a quarter more hydrogen than its results show.
scenarios:
  generator: independent
  count: 5
sizing:
  annual_limits: on_average
