# Model (16): demand moves within a 2-norm ball. It plans as if no site failed, so the
# probability changes only how its decisions fare on the test samples.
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
models: [16]
norm: 2
theta: {from: 0, to: 2, step: 0.2}
