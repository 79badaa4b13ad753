# Every model on the same samples. Each has its own norm, so equal θ is not equal caution.
# The support lets (12) and (23) open sites that some sample disrupts. (22) equals (23).
instance:
  sites: cui49
  fixed_cost_scale: 0.01
  coordinate_scale: 0.4
  cost_per_distance: 100
  emergency_cost: 10000
samples:
  train: 100
  test: 100
  disruption_probability: [0.01, 0.05]
support: {availability: [0, 1]}
models: [12, 16, 23, 30, 42]
theta: [0, 0.02, 0.1, 0.2, 1]
