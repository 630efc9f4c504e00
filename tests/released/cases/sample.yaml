# Every study and every check, small.
studies: [sizing, pricing, markets, transition]
prices: {years: [2012, 2013]}
scenarios: {count: 6}
reduction: {keep: 3}
certificate: {replications: 2, scenarios: 2}
frontier: {weights: [0, 1]}
markets:
  scenarios: {keep: 2}
  regulation: {compare_budgets_hours: []}
  backtest: {enabled: true, first_day: 2024-01-17}
transition:
  case: three-zones
  sensitivity: {draws: 1}
