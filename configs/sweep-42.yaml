# Model (42): from θ = 1, one more site fails in every sample. Below 1 it is the sample average.
instance:
  sites: cui49
  fixed_cost_scale: 0.01
  coordinate_scale: 0.4
  cost_per_distance: 100
  emergency_cost: 10000
samples:
  train: 100
  test: 100
  disruption_probability: [0, 0.01, 0.05]
models: [42]
norm: 1
theta: [0, 0.5, 1, 1.5]
