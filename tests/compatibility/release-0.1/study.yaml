instance: {sites: sites.csv, emergency_cost: 50}
samples: {train: 12, test: test.csv, seed: 3, disruption_probability: 0.1}
support: {availability: [0, 1]}
models: [12, 42]
theta: [0, 0.2, 1]
choose_theta: holdout
