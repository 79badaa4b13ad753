# What the radius buys with capacities and ten observations. θ is chosen without the test samples.
instance:
  sites: cui49
  fixed_cost_scale: 0.01
  coordinate_scale: 0.4
  cost_per_distance: 100
  emergency_cost: 10000
  capacity: 5
samples:
  train: 10
  test: 2000
  seed: 1
  disruption_probability: [0.01, 0.05]
  demand: {uniform: [0.05, 1.0]}
models: 30
theta: [0, 0.1, 0.2]
choose_theta: kfold
replications: 40
