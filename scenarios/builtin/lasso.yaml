# A sparse fit: two exact methods for the lasso, and proximal diffusion, which has a bias.
#
# The optimum is the centralised lasso solution, some of whose coordinates are zero.
version: 1
seed: 7
topology: {kind: random, nodes: 10, degree: 4}
cost: {kind: least-squares, dimension: 8, rows: 10, l1: 1.5}
strategies:
  proximal-atc:
    round: |
      w = prox(mix(w - mu * grad(w)), mu)
step: {max: 5e-3}
sweep:
  strategy: [pg-extra, nids, proximal-atc]
