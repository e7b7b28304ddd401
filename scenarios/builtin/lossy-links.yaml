# Random loss on one node's links, under each policy for a missing value.
#
# The more of node 0's messages are lost, the less its data counts,
# unless its neighbours hold the last value that they heard.
version: 1
seed: 7
topology: {kind: complete, nodes: 6}
weights: {a: metropolis}
step: {max: 3e-3}
stop: {tolerance: 1e-8}
trials: 16
faults:
  - kind: loss
    links: [[0, 1], [0, 2], [0, 3], [0, 4], [0, 5]]
    oneway: true
    probability: 0.3
sweep:
  on_missing: [self, renormalize, hold]
  faults.0.probability: [0, 0.3, 0.6, 0.9]
