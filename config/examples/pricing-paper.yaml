# The year and the capital basis of Mukherjee et al. (2017b), on real Ontario prices.
name: pricing-paper
studies: [pricing]
prices:
  source: ieso
  years: [2012, 2013]
pricing:
  first_day: 2012-11-01
premium:
  capital_basis: sum_of_charges # Counts interest twice, as the paper does.
