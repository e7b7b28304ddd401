# Mini-batch gradients: squared bias and variance against step-size.
version: 1
seed: 7
topology: {kind: random, nodes: 8, degree: 4}
cost: {kind: least-squares, dimension: 3, rows: 10, batch: 2}
weights: {a: averaging}
trials: 64
sweep:
  step.max: [3e-3, 1e-3, 3e-4]
