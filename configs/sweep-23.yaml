# Model (23): a site loses up to θ of its availability. Model (22) has the same optima.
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
models: [23]
theta: {from: 0, to: 1, step: 0.1}
