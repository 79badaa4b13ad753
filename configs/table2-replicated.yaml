# The experiment of table2.yaml, drawn 100 times. Replication 0 is that config's own draw.
instance:
  sites: cui49
  fixed_cost_scale: 0.01
  coordinate_scale: 0.4
  cost_per_distance: 100
  emergency_cost: 10000
samples:
  train: 100
  test: 100
  seed: 1
  disruption_probability: [0.01, 0.05]
  demand: {uniform: [0.05, 1.0]}
models: [12, 30]
theta: {from: 0, to: 0.18, step: 0.02}
replications: 100
