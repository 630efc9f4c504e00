name: cheap
prices: {years: [2013, 2013]}
scenarios: {source: file, path: years.csv}
hub: {grid: {charge_per_mwh: 0}}
sizing: {annual_limits: none}
frontier: {weights: []}
replay: {enabled: false}
