instance:
  python: lot_sizing.py
  model: build_model
  first_stage: [stock]
  uncertain:
    demand: {support: [0, null]}
  sampler: draw
samples: {train: 10, test: 200, seed: 1}
theta: [0, 1, 2, 4]
replications: 3
