instance:
  sites: sites.csv
  capacity: instance
  handling_cost: instance
  max_distance: 9
  emergency_cost: 50
  demand_scale: mean
samples:
  train: {file: outages.csv, period: day, from: 2024-01-01, to: 2024-01-20, where_not: {cause: test}}
  test: {file: test.csv, weights: chance}
  demand: instance
rules: {required: [North], count: {max: 3}, groups: [{sites: [b, d], max: 1}]}
baseline: [North, West]
risk: {cvar: 0.5, weight: 0.5}
fixed_demand: observed
models: [30, 42]
theta: [0, 1]
choose_theta: holdout
