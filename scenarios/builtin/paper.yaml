# Figs. 1-4 of the paper: 108 experiments on 50 nodes, accelerated.
#
# Section 4 of "On the Asymptotic Bias of the Diffusion-Based Distributed Pareto
# Optimization" (Arablouei, Doğançay, Werner and Huang). The paper does not give
# its graph or data, so both are drawn here in the way that it describes.
version: 1
seed: 7
topology: {kind: random, nodes: 50, degree: 4}
cost: {kind: least-squares, dimension: 4, rows: 6}
stop: {tolerance: 1e-8}
accelerate: true
sweep:
  - strategy: [atc]
    weights.c: [relative-degree]
    step.spread: [0.5]
    weights.a: &rules [averaging, relative-degree, metropolis]
    step.max: &steps [1e-2, 3.16227766e-3, 1e-3, 3.16227766e-4, 1e-4, 3.16227766e-5, 1e-5, 3.16227766e-6, 1e-6]
  - {strategy: [cta], weights.c: [averaging], step.spread: [0.5], weights.a: *rules, step.max: *steps}
  - {strategy: [atc], weights.c: [relative-degree], step.spread: [0], weights.a: *rules, step.max: *steps}
  - {strategy: [cta], weights.c: [averaging], step.spread: [0], weights.a: *rules, step.max: *steps}
