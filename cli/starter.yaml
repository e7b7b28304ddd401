# A diffnet scenario. See the theory with `diffnet predict FILE`, and measure
# with `diffnet run FILE`. Only topology is required.
version: 1
seed: 1                       # every random draw follows from it

# Other kinds: ring, path, star, grid, torus, complete, regular, geometric, small-world,
# scale-free, exponential. Or read a file, or list the links:
#   topology: {file: network.gml}
#   topology: {edges: [[a, b], [b, c], [c, a]]}
topology: {kind: random, nodes: 12, degree: 4}

# Each node draws its rows from N(0, 1). Or share out a table, or give every node's rows:
#   cost: {kind: logistic, ridge: 0.1, file: data.csv, target: label, standardize: true, intercept: true}
#   cost: {kind: least-squares, data: {a: {features: [[1, 2], [0, 1]], targets: [3, 1]}, ...}}
# Or stream samples, as an LMS filter does:
#   cost: {kind: lms, dimension: 2, power: [0.5, 1.5], noise: [0.01, 0.1]}
cost: {kind: least-squares, dimension: 4, rows: 6}

strategy: atc                 # atc | cta | general (with weights a1 and a2), a rival from
                              # `diffnet strategies`, or one of your own:
# strategies:
#   mine:
#     round: |
#       w = mix(w - mu * grad(w))

# Rules: identity | averaging | relative-degree | metropolis | hastings
weights:
  a: averaging                # how estimates are combined
  c: identity                 # how gradients are shared
gradients: local              # remote keeps each node's data at home

# One node takes max, and the rest are uniform in [(1 - spread) max, max].
step: {max: 1e-3, spread: 0.5}

stop: {tolerance: 1e-8}       # add rounds: N for a cap; rounds alone runs exactly N
accelerate: true              # few rounds at any step-size

# faults:
#   - {kind: loss, probability: 0.2}
#   - {kind: crash, nodes: [3], from: 100, until: 500}
# on_missing: self            # self | renormalize | hold

# Every combination is an experiment. They share the same processes.
sweep:
  weights.a: [averaging, hastings]
  step.max: [1e-3, 1e-4, 1e-5]
